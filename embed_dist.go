//go:build pvosdist

package pvos

import _ "embed"

// No checkout has this file: .ci/dist shows it to the go command in an overlay.
//
//go:embed tamago.zip
var tamagoZip []byte

func init() { TamaGo = tamagoZip }
