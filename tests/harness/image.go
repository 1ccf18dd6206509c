package harness

import (
	"maps"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/image"
)

// Image builds an image, which the cache keeps until the test ends.
func Image(t testing.TB, o build.Options) *image.Image {
	t.Helper()
	img, err := build.Build(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { img.Lease.Close() })
	return img
}

// Checkout makes a temporary folder of pvos's sources and some more files.
func Checkout(t testing.TB, more map[string]string) string {
	t.Helper()
	files := map[string]string{}
	for name, text := range build.CommandSources() {
		files[name] = string(text)
	}
	maps.Copy(files, more)
	return Folder(t, files)
}
