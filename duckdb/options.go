package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/remote"
)

// request is what a call's arguments ask for.
type request struct {
	arrowout.Query
	remote  remote.Options
	path    string
	explain bool
	// added are the columns that options put after the others.
	added []arrowout.Column
}

// option is a named parameter. Most are the command's flags, with underscores for hyphens.
type option struct {
	name string
	set  func(*request, capi.Value) error
	// example is the value that a message shows with the name, if any.
	example string
	// filters is set if the option can make the engine read for long without giving a row.
	filters bool
}

// field makes an option that stores its value.
func field[T any](name string, read func(capi.Value) (T, error), at func(*request) *T) option {
	return option{name: name, set: func(r *request, v capi.Value) (err error) {
		*at(r), err = read(v)
		return err
	}}
}

func toggle(name string, at func(*request) *bool) option {
	o := field(name, truthOf, at)
	o.example = "true"
	return o
}

// spelled makes an option whose value is written as for the command.
func spelled[T any](name string, parse func(string) (T, error), at func(*request) *T) option {
	return field(name, func(v capi.Value) (T, error) { return parse(v.Text) }, at)
}

func filter(name string, at func(*request) *string) option {
	o := field(name, textOf, at)
	o.filters = true
	return o
}

// addedColumn makes an option that takes true, or a name for the column.
func addedColumn(name string, column arrowout.Column) option {
	return option{name: name, example: "true", set: func(r *request, v capi.Value) error {
		switch {
		case v.Kind == capi.Varchar && v.Text != "":
			r.added = append(r.added, column.As(v.Text))
		case v.Kind != capi.Boolean:
			return unexpected("true, false or a name", v)
		case v.Text == "true":
			r.added = append(r.added, column)
		}
		return nil
	}}
}

// accessOptions say how files are opened, in every table function.
var accessOptions = []option{
	toggle("allow_external", func(r *request) *bool { return &r.AllowExternal }),
	spelled("max_memory", arrowout.ParseSize, func(r *request) *int64 { return &r.MaxMemory }),
	toggle("swmr", func(r *request) *bool { return &r.SWMR }),
	toggle("no_lock", func(r *request) *bool { return &r.NoLock }),
	toggle("anonymous", func(r *request) *bool { return &r.remote.Anonymous }),
	toggle("instance_credentials", func(r *request) *bool { return &r.remote.InstanceCredentials }),
	field("identity", textOf, func(r *request) *string { return &r.remote.Identity }),
	field("known_hosts", textOf, func(r *request) *string { return &r.remote.KnownHosts }),
}

var readOptions = slices.Concat([]option{
	addedColumn("filename", arrowout.Filename()),
	addedColumn("group", arrowout.Group()),
	field("each", textOf, func(r *request) *string { return &r.Each }),
	toggle("tidy", func(r *request) *bool { return &r.Tidy }),
	toggle("flatten", func(r *request) *bool { return &r.Flatten }),
	toggle("lenient", func(r *request) *bool { return &r.Lenient }),
	filter("predicate", func(r *request) *string { return &r.Where }),
	filter("deleted", func(r *request) *string { return &r.Deleted }),
	field("missing", textsByName, func(r *request) *map[string]string { return &r.Missing }),
	field("select", textsOf, func(r *request) *[]string { return &r.Select }),
	spelled("rows", arrowout.ParseRange, func(r *request) **arrowout.Range { return &r.Rows }),
	spelled("shard", arrowout.ParseShard, func(r *request) *arrowout.Shard { return &r.Shard }),
	{name: "limit", set: func(r *request, v capi.Value) (err error) {
		if r.Limit, err = countOf(v, 0); r.Limit == 0 {
			r.Rows = &arrowout.Range{}
		}
		return err
	}},
	{name: "decode", example: "true", set: func(r *request, v capi.Value) (err error) {
		r.Decode, err = truthOf(v)
		r.KeepStored = !r.Decode
		return err
	}},
	{name: "threads", set: func(r *request, v capi.Value) error {
		n, err := countOf(v, 1)
		r.Threads = int(n)
		return err
	}},
	toggle("hyperslab", func(r *request) *bool { return &r.Hyperslab }),
	toggle("explain", func(r *request) *bool { return &r.explain }),
}, accessOptions)

func namesOf(options []option) (names []string) {
	for _, o := range options {
		names = append(names, o.name)
	}
	return names
}

// newRequest reads a call's files and options. Nothing is opened or listed yet.
func newRequest(call capi.Call, options []option) (*request, error) {
	if err := checkAccess(call.Settings); err != nil {
		return nil, err
	}
	r := &request{Query: arrowout.Query{Spell: spell}}
	for _, o := range options {
		if v, given := call.Named[o.name]; given && !isAbsent(v) {
			if err := o.set(r, v); err != nil {
				return nil, fmt.Errorf("%s: %w", o.name, err)
			}
		}
	}
	files, err := textsOf(call.Positional[0])
	if err != nil {
		return nil, fmt.Errorf("the files: %w", err)
	}
	for _, file := range files {
		r.Sources = append(r.Sources, remote.Locate(file, r.remote))
	}
	// For a URL the engine takes more threads than cores, since they mostly wait.
	if r.Threads == 0 && !slices.ContainsFunc(files, arrowout.IsURL) {
		threads, _ := countOf(call.Settings.Get("threads"), 1)
		r.Threads = int(threads)
	}
	return r, nil
}

// checkAccess does what DuckDB does for its own readers, but not for an extension's.
func checkAccess(settings capi.Settings) error {
	if settings.Get("enable_external_access").Text != "true" {
		return errors.New("reading files is disabled by enable_external_access = false")
	}
	return nil
}

// sqlWords are the command's words that are no named parameter of the same name.
var sqlWords = map[string]string{
	"--where": "predicate", "--decode=false": "decode := false", "--row-number": "h5_index()",
	"--rse": "h5_rse", "--rle": "h5_rle", "--ree": "h5_ree",
	"--delta": "h5_encoded('delta', ...)", "--dict": "h5_encoded('dict', ...)", "--list": "h5_encoded('list', ...)",
	"h5read ls": "h5_tree", "h5read attrs": "h5_attributes",
	"base=1": "'base=1' of h5_encoded", "exclusive": "'exclusive' of h5_encoded",
}

// spell names an option in the engine's messages as it is typed in SQL.
func spell(word string) string {
	name := strings.ReplaceAll(strings.TrimPrefix(word, "--"), "-", "_")
	for _, o := range readOptions {
		if o.name != name {
			continue
		}
		if slices.Contains([]string{"group", "limit", "select"}, name) {
			name = `"` + name + `"` // a reserved word
		}
		if o.example != "" {
			name += " := " + o.example
		}
		return name
	}
	return sqlWords[word]
}
