package main

import "github.com/talstream/talstream/stream"

// A task is talstream's part in a job. It becomes a command line for timing, and a call of the
// library for profiling.
type task struct {
	document, data, rulesFile string
	rules                     []stream.Rule // of which Match, Condition, Attributes, Field and Select count
	sortBy, jsonLists         []string
	format                    stream.Format
}

func (t task) args() []string {
	args := []string{t.document}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				args = append(args, flag, value)
			}
		}
	}
	add("-d", t.data)
	add("--rules", t.rulesFile)
	for _, r := range t.rules {
		add("-m", r.Match)
		add("--condition", r.Condition)
		add("--attributes", r.Attributes)
		add("--field", r.Field)
		if r.Select {
			args = append(args, "--select")
		}
	}
	add("--sort-by", t.sortBy...)
	add("--json-list", t.jsonLists...)
	add("--output-format", string(t.format))
	return args
}
