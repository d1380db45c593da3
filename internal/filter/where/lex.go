package where

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	symbolToken           // punctuation, an operator or a keyword
	wordToken
	quotedNameToken
	textToken
	numberToken
)

type token struct {
	kind        tokenKind
	offset, end int
	value       string // without quotes; a keyword is in upper case
}

var (
	keywords = []string{"AND", "OR", "NOT", "BETWEEN", "IN", "IS", "NULL", "TRUE", "FALSE"}
	// Each symbol comes before its prefixes.
	symbols       = []string{"==", "!=", "<>", "<=", ">=", "=", "<", ">", "(", ")", ",", "-", "+"}
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)

	// habits has advice for the characters that other languages use.
	habits = map[rune]string{
		'&': "; write AND",
		'|': "; write OR",
		'!': "; write NOT or !=",
		'~': "; write NOT",
		'`': "; a name goes in double quotes",
		'[': "; a list goes in round brackets",
		'*': noArithmetic,
		'/': noArithmetic,
		'%': noArithmetic,
	}
)

const noArithmetic = "; there is no arithmetic, and a name with this character goes in double quotes"

func syntaxError(text string, offset int, format string, args ...any) error {
	return &Error{Text: text, Offset: offset, Msg: fmt.Sprintf(format, args...), Syntax: true}
}

// lex returns the tokens of text, the last of which is an endToken.
func lex(text string) ([]token, error) {
	var tokens []token
	for at := 0; ; {
		at = len(text) - len(strings.TrimLeftFunc(text[at:], unicode.IsSpace))
		t, err := lexToken(text, at)
		if err != nil {
			return nil, err
		}
		if tokens, at = append(tokens, t), t.end; t.kind == endToken {
			return tokens, nil
		}
	}
}

func lexToken(text string, at int) (token, error) {
	rest := text[at:]
	first, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{endToken, at, at, ""}, nil
	case first == '\'':
		return lexQuoted(text, at, textToken)
	case first == '"':
		return lexQuoted(text, at, quotedNameToken)
	case first == '_' || unicode.IsLetter(first):
		word := leadingWord(rest)
		for _, keyword := range keywords {
			// Equal lengths keep out letters like ſ that fold to ASCII.
			if len(word) == len(keyword) && strings.EqualFold(word, keyword) {
				return token{symbolToken, at, at + len(word), keyword}, nil
			}
		}
		return token{wordToken, at, at + len(word), word}, nil
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{symbolToken, at, at + len(symbol), symbol}, nil
		}
	}
	digits := numberPattern.FindString(rest)
	if digits == "" {
		return token{}, syntaxError(text, at, "unexpected %q%s", rest[:size], habits[first])
	}
	if tail := leadingWord(rest[len(digits):]); tail != "" {
		return token{}, syntaxError(text, at,
			"%q is not a number; a name that starts with a digit goes in double quotes", digits+tail)
	}
	return token{numberToken, at, at + len(digits), digits}, nil
}

func leadingWord(text string) string {
	rest := strings.TrimLeftFunc(text, func(r rune) bool {
		return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
	})
	return text[:len(text)-len(rest)]
}

// lexQuoted reads up to the closing quote. A doubled quote stands for one.
func lexQuoted(text string, at int, kind tokenKind) (token, error) {
	quote := text[at : at+1]
	for end := at + 1; ; end++ {
		length := strings.Index(text[end:], quote)
		if length < 0 {
			return token{}, syntaxError(text, at, "this %s is never closed", quote)
		}
		if end += length + 1; !strings.HasPrefix(text[end:], quote) {
			return token{kind, at, end, strings.ReplaceAll(text[at+1:end-1], quote+quote, quote)}, nil
		}
	}
}
