package bind

import (
	"github.com/h5read/h5read/internal/table/spec"
)

// Syntax returns what a user can type after the source to get a column's values.
func (t *Table) Syntax(c *Column) string {
	var arguments []string
	if t.request.Each != "" {
		arguments = []string{"--each", t.request.Each}
	}
	// Decoding can change which datasets a group gives, and what a slice takes.
	if t.request.Decode && (len(t.binder.applied(c.Spec).Causes) > 0 || !c.Spec.HasSyntax() || c.implicit) {
		arguments = append(arguments, "--decode")
	}
	own := withPaths(c.Spec, t.binder.relative)
	switch typable := c.Spec.HasSyntax() && !c.implicit; {
	case typable && c.whole == "":
		return spec.ShellLine(append(arguments, own.Arguments()...)...)
	case typable:
		own.Name = c.whole
		return spec.ShellLine(append(append(arguments, own.Arguments()...), "--flatten", "--select", spec.Escape(c.naming.last))...)
	}
	// Only the whole request is sure to give the column under this name.
	for _, s := range t.request.Columns {
		arguments = append(arguments, s.Arguments()...)
	}
	if t.request.Tidy {
		arguments = append(arguments, "--tidy")
	}
	if t.request.Flatten {
		arguments = append(arguments, "--flatten")
	}
	return spec.ShellLine(append(arguments, "--select", spec.Escape(c.Name))...)
}
