# `make run` and `make test` need only Go and make: .ci/need installs the rest,
# or says how to.

STATICCHECK := v0.8.2

.PHONY: run test lint pvos

run: pvos
	@sh .ci/need qemu
	bin/pvos run -harts 4 tour
	@echo
	@echo 'The command is bin/pvos here; `go install ./cmd/pvos` makes it yours anywhere.'
	@echo 'Next, try:  bin/pvos run -table mutex'

# The go command knows best whether anything has changed.
pvos:
	@sh .ci/need go
	go build -o bin/pvos ./cmd/pvos

# -count=1, because the tests run programs that Go's test cache knows nothing of.
test:
	@sh .ci/need go qemu gdb chromium spin cc
	go test -count=1 -timeout 30m ./...

lint: bin/$(STATICCHECK)/staticcheck
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	@set -e; for target in "" "GOOS=linux GOARCH=riscv64"; do for tags in "" pvoscheck; do \
		echo "vet and staticcheck: $${target:-host} $$tags"; \
		env $$target go vet -tags="$$tags" ./...; \
		env $$target $< -tags="$$tags" ./...; \
	done; done
	GOOS=darwin GOARCH=arm64 go build -o /dev/null ./cmd/pvos

bin/$(STATICCHECK)/staticcheck:
	GOBIN="$(CURDIR)/$(@D)" go install honnef.co/go/tools/cmd/staticcheck@$(STATICCHECK)
