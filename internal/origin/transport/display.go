package transport

import (
	"net/url"
	"regexp"
	"strings"
	"unicode"
)

const inlineShown = 40 // characters of a data URI

// Any scheme counts: an unsupported URL holds secrets as well.
var urlScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)

// HasScheme reports whether name starts like a URL, be it one that can be read or not.
func HasScheme(name string) bool { return urlScheme.MatchString(name) }

// Display returns name in a form that is safe for messages: a URL without its
// credentials, query and fragment, a data URI cut short, a path as it is.
func Display(name string) string {
	if isInline(name) {
		return shorten(name, inlineShown)
	}
	scheme := urlScheme.FindString(name)
	if scheme == "" {
		return name
	}
	return scheme + withoutSecrets(name[len(scheme):])
}

// DisplayPath is [Display] for a URL without a password, in whose path '?' and
// '#' are a wildcard and a letter. Only what looks like a query is cut off.
func DisplayPath(name string) string {
	for at := range name {
		if name[at] == '?' && strings.HasPrefix(strings.TrimLeftFunc(name[at+1:], isWordLetter), "=") {
			return name[:at]
		}
	}
	return name
}

func isWordLetter(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_'
}

// withoutSecrets takes the part of a URL that follows "://".
func withoutSecrets(rest string) string {
	public := before(rest, "?#")
	authority := before(rest, "/?#")
	if u, err := url.Parse("http://" + authority); err == nil && u.Host != "" && !strings.HasSuffix(u.Host, ":") {
		return public[strings.LastIndexByte(authority, '@')+1:]
	}
	// An unescaped '/', '?' or '#' in a password may have cut the authority short.
	at := strings.LastIndexByte(rest, '@')
	if at >= len(public) {
		return "..." // before that '@' may be a password, after it a query
	}
	return public[at+1:]
}

// before returns s up to the first of the given characters.
func before(s, chars string) string {
	if i := strings.IndexAny(s, chars); i >= 0 {
		return s[:i]
	}
	return s
}

func shorten(s string, characters int) string {
	for i := range s {
		if characters == 0 {
			return s[:i] + "..."
		}
		characters--
	}
	return s
}
