package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/talstream/talstream/stream"
)

// alwaysTrue stands for a blank --omit-tag, since an empty field of a Rule is absent.
const alwaysTrue = "string:1"

// A ruleSource is a --rules file, or the -m rules between two such files.
type ruleSource struct {
	file  string
	rules []stream.Rule
}

func (c *config) addRulesFile(path string) error {
	c.rules = append(c.rules, ruleSource{file: inputPath(path)})
	return nil
}

func (c *config) addMatch(path string) error {
	if len(c.rules) == 0 || c.rules[len(c.rules)-1].file != "" {
		c.rules = append(c.rules, ruleSource{})
	}
	last := &c.rules[len(c.rules)-1]
	last.rules = append(last.rules, stream.Rule{Match: path})
	c.rule = &last.rules[len(last.rules)-1]
	return nil
}

// inRule returns the setter of a flag that belongs to the latest -m.
func inRule(set func(r *stream.Rule, value string) error) setter {
	return func(c *config, value string) error {
		if c.rule == nil {
			return errors.New("it must follow -m PATH, which says where it applies")
		}
		return set(c.rule, value)
	}
}

// setOnce sets a statement that a rule can have only one of.
func setOnce(statement *string, value string) error {
	if *statement != "" {
		return errors.New("this -m has one already; start another rule with -m")
	}
	*statement = value
	return nil
}

// addPart adds to a statement that is a list.
func addPart(statement *string, part string) error {
	// A last ";" would join the separator as ";;", which is a literal semicolon.
	part = strings.TrimSpace(part)
	if semicolons := len(part) - len(strings.TrimRight(part, ";")); semicolons%2 == 1 {
		part = part[:len(part)-1]
	}
	if *statement != "" {
		*statement += "; "
	}
	*statement += part
	return nil
}

func setOmitTag(r *stream.Rule, expression string) error {
	if strings.TrimSpace(expression) == "" {
		expression = alwaysTrue
	}
	return setOnce(&r.OmitTag, expression)
}

// isExpression reports whether the word after a bare --omit-tag is its expression, and not a flag or the document.
func isExpression(word string) bool {
	if _, err := os.Lstat(word); err == nil || strings.HasPrefix(word, "-") {
		return false
	}
	return strings.Contains(word, ":") || filepath.Ext(word) == ""
}

// loadRules compiles the rules into the options, and reports the faults of all of them.
// Files are loaded from beside the rules, never from beside the document, which is not trusted.
func (j *job) loadRules() error {
	var faults []error
	var files []string
	for _, source := range j.rules {
		rules, err := j.compileRules(source)
		j.options.Rules = append(j.options.Rules, rules)
		faults = append(faults, err)
		files = append(files, source.file)
	}
	j.options.FS = j.searchPath(files...)
	return errors.Join(faults...)
}

func (j *job) compileRules(source ruleSource) (*stream.Rules, error) {
	// Syntax, encoding and repair describe the document, so the rules do not get them.
	options := &stream.Options{
		Name:       "<command line>",
		Dialect:    j.options.Dialect,
		Namespaces: j.options.Namespaces,
		FS:         j.searchPath(source.file),
		TempDir:    j.options.TempDir,
		MaxRecord:  j.options.MaxRecord,
		MaxDepth:   j.options.MaxDepth,
	}
	if source.file == "" {
		return stream.NewRules(options, source.rules...)
	}
	r, release, err := j.open(source.file)
	if err != nil {
		return nil, err
	}
	defer release()
	options.Name = displayName(source.file)
	return stream.ParseRules(r, options)
}
