# `make run` and `make test` need only Go and make: .ci/need installs the rest,
# or says how to.

STATICCHECK := v0.8.2

.PHONY: run test test-slow test-explorer test-harts test-harts-brief test-model test-go faults fuzz soak test-labs test-labs-brief mutants lint pvos dist test-install test-newer-qemu bench strength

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

SLOW := ^Test(ExplorerFindsEveryBugAndAccusesNoTwin|ExhaustedMeansEveryOutcome|Idioms|IdiomsStarveNobodyUpToTheBound|LabSolutions|Gradescope|PrioritiesUnderSeeds|SeedRepeatsOutputAndTrace|CLIKeepsAProgramsVersionOfGo|ExploreAccusesNoRightProgram|LabCheats|LabReportIsTheSameOnAnyHost|LabPrivateSeed|LabSecondFile|LabSlowSolutionIsNotEndless|LabNamesTheLineThatLeaks|GradeGivesNoScoreWhenAStepFails|GoroutinesKeepTheirNumbers|CLIWorksInAnyFolder|AStudentIsShownWhatABrokenWaitDoes|DebugReplaysSeveralHarts|TourPlaysEveryDemo)$$

# -count=1, because the tests run programs that Go's test cache knows nothing of.
test:
	@sh .ci/need go qemu gdb ps chromium
	go test -count=1 -timeout 30m -skip '$(SLOW)' ./...

test-slow:
	@sh .ci/need go qemu chromium
	go test -count=1 -timeout 30m -run '$(SLOW)' ./...

# Every right and wrong solution of every lab; `make test-slow` takes a sample.
test-labs:
	@sh .ci/need go qemu
	go test -count=1 -timeout 60m ./tests/labs -alllabs

# As much of that as CI has time for: every reference, and the kernel labs' other right solutions.
test-labs-brief:
	@sh .ci/need go qemu
	go test -count=1 -timeout 30m ./tests/labs -alllabs -run 'TestLabSolutions/^(spinlock|switch|wait|sleep|policy|literal|inherit|call)$$/^(other|own-handle)$$|TestLabSolutions//^reference$$'

# Each mutant of a lab's right solution must lose points, or be listed as
# equivalent.
MUTANTS := .
mutants:
	@sh .ci/need go qemu
	go test -count=1 -v -timeout 0 ./tests/labs -run '^TestMutants$$' -mutants '$(MUTANTS)'

# Every pair of calls on two harts, exhausted, and the larger scenarios sampled.
test-harts:
	@sh .ci/need go qemu
	go test -count=1 -v -timeout 30m ./tests/harts -run 'Exhausted|Sampled' -all

# As much of that as CI has time for: the pairs on a semaphore, a mutex or a process.
test-harts-brief:
	@sh .ci/need go qemu
	go test -count=1 -v -timeout 30m ./tests/harts -run '^TestEveryPairOfCallsIsExhausted$$' -skip '/^ready$$' -all

test-model:
	@sh .ci/need go spin cc
	go test -count=1 -v -timeout 30m ./tests/model -spin

faults:
	@sh .ci/need go qemu
	go test -count=1 -v -timeout 30m ./tests/faults -run AreCaught -apply

soak:
	@sh .ci/need go qemu
	go test -count=1 -v -timeout 3h ./tests/soak ./tests/world -soak

test-go:
	@sh .ci/need go qemu
	go test -count=1 -timeout 3h ./tests/golang -all

FUZZTIME := 10s

# The go command fuzzes one target at a time.
fuzz:
	@sh .ci/need go qemu
	@set -e; grep -ro --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$name in $${file%/*}"; \
		go test "$${file%/*}" -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s; \
	done

# pvos beside Linux, which the first run builds. It wants an idle Debian host.
bench:
	@sh .ci/need go qemu cc linux
	go run ./tests/bench

# The explorer's schedules to the first bug, over 20 seeds, beside a random walk.
strength:
	@sh .ci/need go qemu
	go test -count=1 -timeout 0 -v ./tests/explorer -run '^TestExplorer(Finds|Strength)' -strength | grep -v '^ *\(===\|--- PASS\)' | sort | \
		awk '{ print } /FAIL/ { failed = 1 } END { exit failed }'

# The explorer's slow cases, and generated programs beside Go's race detector.
test-explorer:
	@sh .ci/need go qemu cc
	go test -count=1 -timeout 30m ./tests/explorer -run 'TestIdioms|TestBeside' -thorough

test-install:
	@sh .ci/need go qemu
	go test -count=1 -timeout 40m -run 'TestInstall|TestGradescope' ./tests/install ./tests/grading -install

# Students have a newer QEMU than Debian 12's.
test-newer-qemu:
	@sh .ci/need go qemu
	set -e; newer=$$(.ci/newer-qemu); \
	go test -count=1 -timeout 20m -run NewerQEMU ./tests/install -newer-qemu "$$newer"; \
	PATH="$$newer:$$PATH" go test -count=1 -timeout 20m ./tests/kernel/driver ./tests/debugger

DIST := dist
PLATFORMS := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64

dist:
	@sh .ci/need go
	@sh .ci/dist "$(DIST)" $(PLATFORMS)

lint: bin/$(STATICCHECK)/staticcheck
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	@set -e; for target in "" "GOOS=linux GOARCH=riscv64"; do for tags in "" pvoscheck,pvosturns,pvoswatch; do \
		echo "vet and staticcheck: $${target:-host} $$tags"; \
		env $$target go vet -tags="$$tags" ./...; \
		env $$target $< -tags="$$tags" ./...; \
	done; done
	GOOS=darwin GOARCH=arm64 go build -o /dev/null ./cmd/pvos

bin/$(STATICCHECK)/staticcheck:
	GOBIN="$(CURDIR)/$(@D)" go install honnef.co/go/tools/cmd/staticcheck@$(STATICCHECK)
