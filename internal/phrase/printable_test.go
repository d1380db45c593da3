package phrase

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"":                     "",
		`plain \ "é" 日本 �`:     `plain \ "é" 日本 �`,
		"a\nb\r\tc":            `a\nb\r\tc`,
		"\x00\x1b[2J\x7f":      `\x00\x1b[2J\x7f`,
		"\u0085\u009b":         `\u0085\u009b`,
		"a\u202eb\u2066\u061c": `a\u202eb\u2066\u061c`,
		"\u2028\u2029":         `\u2028\u2029`,
		"caf\xe9 \x9b \xe6 �":  `caf\xe9 \x9b \xe6 �`,
	} {
		assert.Equal(t, want, Escape(text))
		assert.Equal(t, want, Escape(want))
	}
}
