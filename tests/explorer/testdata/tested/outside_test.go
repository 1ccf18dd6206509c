package tested_test

import "testing"

func TestOutside(t *testing.T) {}
