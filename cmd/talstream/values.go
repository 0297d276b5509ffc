package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/talstream/talstream/cmd/talstream/internal/outfile"
	"github.com/talstream/talstream/stream"
)

var errEmpty = errors.New("its value is empty")

// cutName splits [NAME=]VALUE. Only an identifier is a name, so ./a=b.json is a file.
func cutName(s string) (name, value string) {
	name, value, found := strings.Cut(s, "=")
	if !found || !isIdentifier(name) {
		return "", s
	}
	return name, value
}

func isIdentifier(s string) bool {
	for i, r := range s {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return false
		}
	}
	return s != ""
}

// inputPath gives standard input its one spelling.
func inputPath(path string) string {
	if path == "/dev/stdin" {
		return stdinPath
	}
	return path
}

// setOutputPath gives standard output its one spelling.
func setOutputPath(field *string, path string) error {
	if path == "/dev/stdout" {
		path = outfile.Stdout
	}
	*field = path
	return outfile.CheckName(path)
}

func checkChoice(value string, choices []string) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
	}
	return nil
}

// setChoice sets a field to one of some words, in any letter case.
func setChoice[Word ~string](field *Word, value string, choices []string) error {
	value = strings.ToLower(value)
	*field = Word(value)
	return checkChoice(value, choices)
}

// setNumber sets a field to a whole number that is no less than least.
func setNumber[Number int | int64](field *Number, value string, least int) error {
	n, err := strconv.Atoi(value)
	if err != nil || n < least {
		return fmt.Errorf("%q is not a whole number from %d up", value, least)
	}
	*field = Number(n)
	return nil
}

// sizeUnits are those of GNU split: MB is decimal, M and MiB are binary.
var sizeUnits = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// parseSize reads a number of bytes, such as 26, 50MB or 1.5GiB.
func parseSize(value string) (int64, error) {
	unit := strings.TrimLeft(value, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(value, unit), 64)
	bytes := math.Round(number * sizeUnits[strings.ToLower(strings.TrimSpace(unit))])
	if err != nil || bytes < 1 || bytes >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is not a size, such as 4096, 50MB or 1MiB", value)
	}
	return int64(bytes), nil
}

func (c *config) setMaxRecord(value string) error {
	size, err := parseSize(value)
	if size > 1<<30 {
		return errors.New("the most is 1GiB")
	}
	c.options.MaxRecord = int(size)
	return err
}

// parseDelimiter reads one character. A tab, which is hard to type, is also \t or tab.
func parseDelimiter(value string) (rune, error) {
	if value == `\t` || strings.EqualFold(value, "tab") {
		return '\t', nil
	}
	r, size := utf8.DecodeRuneInString(value)
	if size != len(value) || r == utf8.RuneError || strings.ContainsRune("\"\r\n", r) {
		return 0, fmt.Errorf("%q is not one character other than a quote or a line break; a tab is \\t", value)
	}
	return r, nil
}

// formatName returns the usual name of a format.
func formatName(value string) string {
	if value = strings.ToLower(value); value == "jsonl" {
		return "ndjson"
	}
	return value
}

// isNumber reports whether the word after a flag is a number, and not the name of a file.
func isNumber(word string) bool {
	_, err := strconv.Atoi(word)
	_, missing := os.Lstat(word)
	return err == nil && missing != nil
}

func parseShard(value string) (*stream.Shard, error) {
	var s stream.Shard
	index, count, _ := strings.Cut(value, "/")
	if setNumber(&s.Index, index, 1) != nil || setNumber(&s.Count, count, 1) != nil || s.Index > s.Count {
		return nil, fmt.Errorf("%q is not a share such as 2/8: they count from 1, up to their number", value)
	}
	return &s, nil
}
