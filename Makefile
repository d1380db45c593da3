VERSION = 0.1.0
PREFIX ?= /usr/local
CORPUS ?= ../shared/corpus
COPIES ?= 5000
# Programs written against these commits, and the files that they stored, must keep working.
RELEASES = 0f18729

# The command needs only libc. LINKER= links it to the shared libraries, as a plain go build does.
LINKER = $(if $(filter Linux,$(shell uname)),-extld '$(CURDIR)/scripts/link.sh')

PYTHON = /usr/bin/python3
GOLANGCI_VERSION = 2.15.0
GOLANGCI = $(or $(shell go env GOBIN),$(shell go env GOPATH)/bin)/golangci-lint

# Folders are listed too, so that deleting a file causes a build.
SOURCES := go.mod go.sum Makefile scripts/link.sh \
	$(shell find arrowout cmd h5 internal output remote rse -name testdata -prune -o ! -name '*_test.go' -print)
KERNEL_PACKAGES = $(sort $(dir $(addprefix ./,$(filter %_purego.go,$(SOURCES)))))

root = $(DESTDIR)$(PREFIX)
command = $(root)/bin/h5read
man_page = $(root)/share/man/man1/h5read.1
bash_completion = $(root)/share/bash-completion/completions/h5read
zsh_completion = $(root)/share/zsh/$(ZSH_FOLDER)/_h5read
fish_completion = $(root)/share/fish/vendor_completions.d/h5read.fish
ZSH_FOLDER = site-functions

.PHONY: build demo test test-hdf5-2 conform-hdf5-2 readers servers lint compatible fixtures conform conform-netcdf conform-pandas damage bench install uninstall dist image clean

build: bin/h5read

bin/h5read: $(SOURCES)
	@scripts/deps.sh build
	go build -ldflags "-X main.version=$(VERSION) $(LINKER)" -o $@ ./cmd/h5read
	@touch $@

demo: build
	bin/h5read testdata/run.h5 timestamp --rse state_run_starts,state_values

# Vetting is left to lint.
test:
	@scripts/deps.sh build test
	@$(MAKE) --no-print-directory -s readers servers
	go test -race -vet=off ./...
	go test -vet=off -tags purego $(KERNEL_PACKAGES)

# The engine again, on the HDF5 2 of Debian sid.
test-hdf5-2:
	scripts/sid.sh --build go test -vet=off ./h5 ./arrowout ./internal/read/... ./internal/table/...
	scripts/sid.sh --build go test -vet=off ./cmd/h5read -run 'TestScripts|TestLive|TestLocked'

conform-hdf5-2:
	@test -e "$(CORPUS)" || { echo "No corpus at $(CORPUS): set CORPUS to a folder of HDF5 files" >&2; exit 1; }
	scripts/sid.sh --build go build -o build/hdf5-2/h5read ./cmd/h5read
	corpus=$$(realpath "$(CORPUS)") && SID_FOLDERS=$$corpus scripts/sid.sh --build python3 scripts/conform.py build/hdf5-2/h5read "$$corpus"

# The HTTP, S3 and SSH servers that tests start on loopback. None is installed as a service.
servers:
	@for server in nginx versitygw sshd; do scripts/server.sh $$server >/dev/null || exit; done

# The independent readers that the tests check Arrow and Parquet output with.
readers: scripts/readers/node_modules/.package-lock.json

scripts/readers/node_modules/.package-lock.json: scripts/readers/package-lock.json
	@scripts/deps.sh node
	cd scripts/readers && npm ci --no-audit --no-fund

# The linter is built without inlining, to keep a first run short.
lint:
	@scripts/deps.sh build lint
	@"$(GOLANGCI)" version --short 2>/dev/null | grep -qxF $(GOLANGCI_VERSION) || { \
		echo "Installing golangci-lint $(GOLANGCI_VERSION) as $(GOLANGCI)"; \
		go install -gcflags='all=-l -dwarf=false' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_VERSION); }
	go vet ./...
	"$(GOLANGCI)" run
	cd duckdb/hosts && "$(GOLANGCI)" run
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy
	shellcheck --external-sources .ci/run duckdb/*.sh scripts/*.sh scripts/image/*.sh

compatible: build
	scripts/check_release.sh $(RELEASES)

fixtures:
	@scripts/deps.sh h5py netcdf pandas fixtures
	$(PYTHON) scripts/gen_fixtures.py
	$(PYTHON) scripts/gen_conventions.py
	$(PYTHON) scripts/gen_meanings.py
	$(PYTHON) scripts/gen_grids.py
	$(PYTHON) scripts/gen_pickles.py
	$(PYTHON) scripts/gen_pandas.py
	scripts/sid.sh python3 scripts/gen_pandas.py
	scripts/sid.sh python3 scripts/gen_blosc2.py
	scripts/sid.sh python3 scripts/gen_hdf5_2.py

conform: build
	@test -e "$(CORPUS)" || { echo "No corpus at $(CORPUS): set CORPUS to a folder of HDF5 files" >&2; exit 1; }
	@scripts/deps.sh h5py
	$(PYTHON) scripts/conform.py bin/h5read "$(CORPUS)"

conform-netcdf: build
	@test -e "$(CORPUS)" || { echo "No corpus at $(CORPUS): set CORPUS to a folder of netCDF-4 files" >&2; exit 1; }
	@scripts/deps.sh netcdf
	$(PYTHON) scripts/conform_netcdf.py bin/h5read testdata/meaning "$(CORPUS)"

conform-pandas: build
	@test -e "$(CORPUS)" || { echo "No corpus at $(CORPUS): set CORPUS to a folder of pandas files" >&2; exit 1; }
	@scripts/deps.sh pandas
	$(PYTHON) scripts/conform_pandas.py bin/h5read "$(CORPUS)"
	corpus=$$(realpath "$(CORPUS)") && SID_FOLDERS=$$corpus scripts/sid.sh python3 scripts/conform_pandas.py bin/h5read "$$corpus"

damage: build
	@scripts/deps.sh h5py
	$(PYTHON) scripts/damage.py bin/h5read --copies $(COPIES)

bench: build readers servers
	@scripts/deps.sh h5py bench
	$(PYTHON) scripts/bench/run.py $(BENCH)

# $(call generate,ARGUMENTS,FILE) installs what the command prints.
generate = umask 022 && mkdir -p "$$(dirname "$(2)")" && bin/h5read $(1) >"$(2)"

install: build
	umask 022 && mkdir -p "$(root)/bin" && install -m 755 bin/h5read "$(command)"
	$(call generate,man,$(man_page))
	$(call generate,completion bash,$(bash_completion))
	$(call generate,completion zsh,$(zsh_completion))
	$(call generate,completion fish,$(fish_completion))

uninstall:
	rm -f "$(command)" "$(man_page)" "$(bash_completion)" "$(zsh_completion)" "$(fish_completion)"

dist: build
	@scripts/deps.sh dist
	scripts/make_deb.sh $(VERSION)

image:
	scripts/image/build.sh h5read:$(VERSION)

clean:
	rm -rf bin build dist

include duckdb/rules.mk
include python/rules.mk
