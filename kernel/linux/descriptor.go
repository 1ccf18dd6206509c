package linux

// IsPipe reports whether a file descriptor would be an end of a pipe.
func IsPipe(descriptor uint64) bool { return fd(descriptor) >= firstPipe }
