package library

import (
	"context"
	"io"
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// ReadDetached reads a file whose markup will be put into another document. So if it is XML, its
// declaration and DOCTYPE are cut off, and its entities expanded. It returns the rest and its place.
func ReadDetached(ctx context.Context, r io.Reader, name string, language *tal.Language) (string, fault.Position, error) {
	kind := input.XML
	if language.HTML {
		kind = input.HTML
	}
	decoded, err := input.Open(ctx, r, input.Config{Name: name, Kind: kind, EncodingFlag: "a declaration in the file"})
	if err != nil {
		return "", fault.Start, fault.Read(name, fault.Position{}, err)
	}
	defer decoded.Close()
	text, err := ReadAll(decoded, name, language.Markup.Limits)
	if err != nil || language.HTML {
		return text, fault.Start, err
	}
	var s markup.Scanner
	cfg := language.Markup
	cfg.Fragment, cfg.Single, cfg.Metered = true, true, true
	s.Load(name, text, fault.Start, cfg)
	if err := s.Skip(0); err != nil {
		return "", fault.Start, err
	}
	at := s.Position(int(s.PrologEnd))
	detached, err := s.DTD.AppendDetached(nil, text[s.PrologEnd:])
	if err != nil {
		return "", at, fault.At(name, at, "%v", err)
	}
	return string(detached), at, nil
}

// ReadAll reads a file that has to be held whole.
func ReadAll(r io.Reader, name string, limits fault.Limits) (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, io.LimitReader(r, int64(limits.Record)+1)); err != nil {
		return "", fault.Read(name, fault.Start.After([]byte(text.String())), err)
	}
	if text.Len() > limits.Record {
		return "", limits.TooBig(name, fault.Start, "this file, which is needed whole,")
	}
	return text.String(), nil
}
