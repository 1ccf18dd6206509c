// Package explored is what the build adds to a program that is to be explored.
// A program in another module could not import the hooks itself.
package explored

import _ "pvos/internal/user/hooks"
