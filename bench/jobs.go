package main

import (
	"path/filepath"
	"strings"

	"github.com/talstream/talstream/stream"
)

// A job is one piece of work, for talstream and for its peers.
type job struct {
	name, about string
	inputs      []input // rates are of the first
	task        task
	want        input     // the output, where it is known without a peer
	stretch     float64   // multiplies the size, if it is set, for a job too quick to time at the usual one
	reference   contender // ratios are to this one
	peers       []contender
}

var (
	pass = copying("pass", "copy and check a catalogue", plainXML, purego.with())

	fromJSON = job{
		name: "from-json", about: "NDJSON to a merchant feed",
		inputs:    []input{ndjson},
		task:      task{document: "from-json.xml", data: ndjson.file},
		reference: baseline.with(ndjson.file),
		peers:     []contender{purego.with(), goTemplate.with(ndjson.file), chameleon.with(ndjson.file)},
	}
	fromXML = job{
		name: "from-xml", about: "XML to a merchant feed",
		inputs:    []input{plainXML},
		task:      task{document: "from-xml.xml", data: plainXML.file},
		reference: parsing(plainXML),
		peers: []contender{purego.with(),
			saxon.with("-xsl:from-xml.xsl", "-s:"+plainXML.file), xsltproc.with("from-xml.xsl", plainXML.file)},
	}

	pubmedSample  = sample("pubmed-small.xml")
	artistsSample = sample("discogs-artists.xml")
	osmSample     = sample("osm-map.xml")
)

// jobs are all the jobs, in the order of the tables.
var jobs = []job{
	pass,
	copying("osm-copy", "copy and check OpenStreetMap", osmSample, purego.with()),
	copying("wiki-copy", "copy and check Wikipedia", sample("mediawiki-wikipedia.xml")),
	copying("kanji-copy", "copy and check KANJIDIC2", realFile("/usr/share/edict/kanjidic2.xml.gz")),
	copying("gl-copy", "copy and check the OpenGL registry", realFile("/usr/share/khronos-api/gl.xml")),
	{
		name: "inline", about: "the same statements in every record",
		inputs:    []input{inlineXML},
		task:      task{document: inlineXML.file, data: "inline-model.json"},
		want:      filledXML,
		stretch:   2,
		reference: parsing(inlineXML),
	},
	{
		name: "fill", about: "each record names its own key in a model",
		inputs:    []input{ownKeysXML, offers},
		task:      task{document: ownKeysXML.file, data: offers.file},
		want:      offeredXML,
		reference: expat.with("-r", ownKeysXML.file), // without -n, as the prefix tal is not declared
	},
	fromJSON,
	fromXML,
	{
		name: "merchant", about: "CSV to a feed, most fields computed",
		inputs:    []input{productsCSV, plainXML},
		task:      task{document: "merchant.xml", data: productsCSV.file},
		reference: parsing(plainXML),
		peers:     []contender{lxml.with("merchant", productsCSV.file)},
	},
	{
		name: "pubmed", about: "PubMed to a digest of articles",
		inputs:    []input{pubmedSample},
		task:      task{document: "pubmed.xml", data: pubmedSample.name()},
		reference: parsing(pubmedSample),
		peers:     []contender{lxml.with("pubmed", pubmedSample.name())},
	},
	{
		name: "artists", about: "Discogs to a list of people",
		inputs:    []input{artistsSample},
		task:      task{document: "artists.xml", data: artistsSample.name()},
		reference: parsing(artistsSample),
		peers:     []contender{lxml.with("artists", artistsSample.name())},
	},
	{
		name: "rules", about: "filter and edit a catalogue",
		inputs:    []input{plainXML},
		task:      task{document: plainXML.file, rulesFile: "rules.xml"},
		reference: parsing(plainXML),
		peers: []contender{purego.with(), lxml.with("rules", plainXML.file),
			saxon.with("-xsl:rules.xsl", "-s:"+plainXML.file), xsltproc.with("rules.xsl", plainXML.file)},
	},
	{
		name: "osm", about: "cut a map by latitude, and drop authors",
		inputs: []input{osmSample},
		task: task{document: osmSample.name(), rules: []stream.Rule{
			{Match: "node", Condition: "python:37.823 < float(node['@lat']) < 37.826"},
			{Match: "node | way | relation", Attributes: "user nothing; uid nothing; changeset nothing"},
		}},
		reference: parsing(osmSample),
		peers: []contender{lxml.with("osm", osmSample.name()),
			xmlstarlet.with("ed", "-P", "-d", "/osm/node[not(@lat > 37.823 and @lat < 37.826)]",
				"-d", "/osm/*/@user", "-d", "/osm/*/@uid", "-d", "/osm/*/@changeset", osmSample.name())},
	},
	{
		name: "to-csv", about: "three fields of each record as CSV",
		inputs: []input{plainXML},
		task: task{document: plainXML.file, format: stream.FormatCSV,
			rules: []stream.Rule{{Match: "product", Field: "id node/@id; title node/title; price node/price"}}},
		reference: parsing(plainXML),
		peers: []contender{lxml.with("to-csv", plainXML.file),
			xmlstarlet.with("sel", "-T", "-t", "-o", "id,title,price", "-n", "-m", "/catalog/product",
				"-v", `concat(@id, ',"', str:replace(title, '"', '""'), '",', price)`, "-n", plainXML.file)},
	},
	{
		name: "to-ndjson", about: "whole records as NDJSON",
		inputs: []input{plainXML},
		task: task{document: plainXML.file, format: stream.FormatNDJSON, jsonLists: []string{"tag"},
			rules: []stream.Rule{{Match: "product", Select: true}}},
		reference: parsing(plainXML),
		peers:     []contender{lxml.with("to-ndjson", plainXML.file)},
	},
	{
		name: "sort", about: "sort a catalogue by price",
		inputs: []input{plainXML},
		task: task{document: plainXML.file, sortBy: []string{"python:float(node.price)"},
			rules: []stream.Rule{{Match: "product"}}},
		reference: parsing(plainXML),
		peers: []contender{lxml.with("sort", plainXML.file),
			xmlstarlet.with("sel", "-E", "utf-8", "-t", "-e", "catalog", "-m", "/catalog/product",
				"-s", "A:N:-", "price", "-c", ".", plainXML.file)},
	},
	unpacking(packed{plainXML, "bz2", []string{"lbzip2", "-9"}}),
	unpacking(packed{plainXML, "xz", []string{"xz", "-2", "-T1"}}),
}

// parsing is Expat on an input.
func parsing(in input) contender {
	c := expat.with("-n", "-r", in.name())
	c.reads = in
	return c
}

// copying is the job of copying a document that has no statements.
func copying(name, about string, in input, peers ...contender) job {
	return job{
		name: name, about: about,
		inputs:    []input{in},
		task:      task{document: in.name()},
		want:      in,
		stretch:   2,
		reference: parsing(in),
		peers:     append(peers, gosax.with(in.name()), quickXML.with(in.name())),
	}
}

// copyingFile is the job for a file that the user names.
func copyingFile(path string) job {
	return copying(strings.TrimSuffix(filepath.Base(path), ".gz"), "copy and check", realFile(path))
}

// unpacking is the job of reading a compressed catalogue, beside a pipe from its decompressor.
func unpacking(in packed) job {
	return job{
		name: in.suffix, about: "titles from a ." + in.suffix + " catalogue",
		inputs:    []input{in.plain, in},
		task:      task{document: "titles.xml", data: in.name()},
		reference: pipeFrom(in.command[0]).with(in.name(), "titles.xml"),
	}
}
