module pvos

go 1.26.4

require (
	github.com/usbarmory/tamago v1.26.5
	runtime/goos v0.0.0
)

// TamaGo's riscv64 package imports a package that only its compiler fork has.
replace runtime/goos => ./internal/goos
