// Package phrase words things for people: text that is safe on a terminal, the
// names of types, and the names nearest to one that is missing.
package phrase
