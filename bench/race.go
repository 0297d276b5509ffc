package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// A result is how a tool did: its median time and its highest peak.
type result struct {
	*tool
	measure
	rate  float64 // MB of input a second
	ratio float64 // the reference's time over this one, or 0 without a reference
}

// An outcome is the results of a job.
type outcome struct {
	job
	megabytes float64
	results   []result
}

// of returns a tool's result, which is zero if the tool was left out.
func (o outcome) of(t *tool) result {
	for _, r := range o.results {
		if r.tool == t {
			return r
		}
	}
	return result{}
}

func (o outcome) peerResults() (results []result) {
	for _, c := range o.peers {
		if r := o.of(c.tool); r.tool != nil {
			results = append(results, r)
		}
	}
	return results
}

// race times a job's contenders. They take turns, so that a busy spell falls on all alike.
func (ws *workspace) race(j job) (outcome, error) {
	if err := j.create(ws.dir, *size*cmp.Or(j.stretch, 1)); err != nil {
		return outcome{}, err
	}
	megabytes := map[string]float64{}
	for _, in := range j.inputs {
		path := filepath.Join(ws.dir, in.name())
		defer os.Remove(path) // or the system would write it to disk while the next job is timed
		info, err := os.Stat(path)
		if err != nil {
			return outcome{}, err
		}
		megabytes[in.name()] = float64(info.Size()) / 1e6
	}

	contenders := ws.contenders(j)
	o := outcome{j, megabytes[j.inputs[0].name()], make([]result, len(contenders))}
	times := make([][]time.Duration, len(contenders))
	for round := range *runs {
		for i, c := range contenders {
			if c.slow && round > 0 {
				continue
			}
			m, err := ws.measure(ws.argv(j, c), nil, nil)
			if err != nil {
				return outcome{}, err
			}
			times[i] = append(times[i], m.time)
			o.results[i].peakKiB = max(o.results[i].peakKiB, m.peakKiB)
		}
	}
	for i, c := range contenders {
		slices.Sort(times[i])
		r := &o.results[i]
		r.tool, r.time = c.tool, times[i][len(times[i])/2]
		r.rate = megabytes[cmp.Or(c.reads, j.inputs[0]).name()] / r.time.Seconds()
	}
	reference := o.of(j.reference.tool).time
	for i, r := range o.results {
		o.results[i].ratio = reference.Seconds() / r.time.Seconds()
	}
	return o, nil
}
