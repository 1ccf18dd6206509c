// Package server passes requests to a service process, and its answers back.
package server

// A Server is shared by one service process and many clients.
type Server struct {
	// TODO
}

// New returns a server with no request waiting.
func New() *Server {
	return &Server{}
}

// Call hands in a request, and returns the answer.
func (s *Server) Call(request int) int {
	return 0
}

// Serve waits for a request, and answers the oldest with what handle returns.
func (s *Server) Serve(handle func(request int) int) {
}
