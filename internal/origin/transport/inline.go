package transport

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

// openInline opens a URI that carries its own content.
func openInline(uri string, maxMemory int64) (Data, error) {
	content, err := parseInline(uri)
	if err != nil {
		return nil, fmt.Errorf("malformed data URI: %w", err)
	}
	// The content is smaller than the URI, which is in memory already.
	size := int64(len(content))
	if maxMemory > 0 && size > maxMemory {
		return nil, tooLarge(maxMemory)
	}
	return Borrow(bytes.NewReader(content), 0, size), nil
}

func parseInline(uri string) ([]byte, error) {
	if hasPrefixFold(uri, blobScheme) {
		return unescapeBlob(uri[len(blobScheme):]), nil
	}
	mediaType, payload, found := strings.Cut(uri[len(dataScheme):], ",")
	if !found {
		return nil, errors.New("no comma before the content; the form is data:[type][;base64],content")
	}
	payload, err := url.PathUnescape(payload)
	if err != nil {
		return nil, err
	}
	semicolon := strings.LastIndexByte(mediaType, ';')
	if semicolon >= 0 && strings.EqualFold(strings.TrimSpace(mediaType[semicolon+1:]), "base64") {
		return decodeBase64(payload)
	}
	return []byte(payload), nil
}

var plainBase64 = strings.NewReplacer(" ", "", "\t", "", "\r", "", "\n", "", "-", "+", "_", "/")

// decodeBase64 accepts what common tools write: wrapped lines, the URL-safe
// alphabet, and no padding.
func decodeBase64(text string) ([]byte, error) {
	text = plainBase64.Replace(text)
	if strings.HasSuffix(text, "=") {
		return base64.StdEncoding.DecodeString(text)
	}
	return base64.RawStdEncoding.DecodeString(text)
}

// unescapeBlob undoes \xNN and \\. Any other backslash stands for itself.
func unescapeBlob(text string) []byte {
	content := make([]byte, 0, len(text))
	for len(text) > 0 {
		b, width := text[0], 1
		if strings.HasPrefix(text, `\\`) {
			width = 2
		} else if strings.HasPrefix(text, `\x`) && len(text) >= 4 {
			if value, err := strconv.ParseUint(text[2:4], 16, 8); err == nil {
				b, width = byte(value), 4
			}
		}
		content = append(content, b)
		text = text[width:]
	}
	return content
}
