# The DuckDB extension, and its tests in real DuckDBs.

EXTENSION = build/h5read.duckdb_extension
installed_extension = $(root)/lib/h5read/h5read.duckdb_extension

# hosts/ is a module of its own, built against each version of DuckDB by another list of modules.
DUCKDB_VERSIONS = 1.5 2.0
modules_1.5 = duckdb-1.5.mod
modules_2.0 = go.mod
HOSTS_MODULE = github.com/h5read/h5read/duckdb/hosts
HOST_TESTS = $(DUCKDB_VERSIONS:%=build/duckdb-%/hosts.test)
HOST_SOURCES := $(shell find duckdb/hosts -name testdata -prune -o -print)

.PHONY: duckdb demo-sql test-sql conform-sql install-sql uninstall-sql

duckdb: $(EXTENSION)

# The footer must come last, so the library is stripped before it and never after.
$(EXTENSION): $(SOURCES) $(shell find duckdb/. remote output -name hosts -prune -o ! -name '*_test.go' -print)
	@scripts/deps.sh build
	go build -buildmode=c-shared -o $@.so \
		-ldflags "-s -w -extldflags '-Wl,-z,nodelete,--version-script=$(CURDIR)/duckdb/exports.map'" ./duckdb
	duckdb/footer.sh $(VERSION) >>$@.so
	@rm -f $@.h && mv $@.so $@

demo-sql: duckdb readers
	node scripts/readers/duckdb.mjs --csv "LOAD '$(EXTENSION)'" \
		"SELECT * FROM h5_read('testdata/run.h5', 'timestamp', h5_rse('state_run_starts', 'state_values'))"

build/duckdb-%/hosts.test: $(HOST_SOURCES)
	@scripts/deps.sh build cxx
	go test -C duckdb/hosts -modfile $(modules_$*) -vet=off -c -ldflags "-s -X $(HOSTS_MODULE).version=$*" -o $(CURDIR)/$@

build/duckdb-%/timer: $(HOST_SOURCES)
	@scripts/deps.sh build cxx
	go build -C duckdb/hosts -modfile $(modules_$*) -o $(CURDIR)/$@ ./timer

# $(call in_hosts,FLAGS) runs the tests in every DuckDB, side by side.
in_hosts = cd duckdb/hosts && printf '../../%s\n' $(HOST_TESTS) | xargs -P 0 -I{} env {} -test.timeout 10m $(1)

# SQL_TESTS passes flags on, as in SQL_TESTS='-test.run Errors'.
test: test-sql
test-sql: build duckdb readers servers $(HOST_TESTS)
	@scripts/deps.sh test
	$(call in_hosts,$(SQL_TESTS))

# Compares SQL with the command on every file of the corpus.
conform-sql: build duckdb $(HOST_TESTS)
	@test -e "$(CORPUS)" || { echo "No corpus at $(CORPUS): set CORPUS to a folder of HDF5 files" >&2; exit 1; }
	$(call in_hosts,-test.v -test.run TestSameAsTheCommand -corpus "$(abspath $(CORPUS))")

bench: duckdb $(DUCKDB_VERSIONS:%=build/duckdb-%/timer)

install: install-sql
install-sql: duckdb
	umask 022 && mkdir -p "$(root)/lib/h5read" && install -m 644 $(EXTENSION) "$(installed_extension)"

uninstall: uninstall-sql
uninstall-sql:
	rm -f "$(installed_extension)"
