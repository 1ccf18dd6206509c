package lab

import (
	"context"
	"errors"

	"pvos/internal/image"
)

func (l *Lab) explore(context.Context, *image.Image, *Result, Options) error {
	return errors.New("this pvos has no explorer")
}
