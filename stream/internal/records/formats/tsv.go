package formats

// TSV has a header and one line to a record. It is for Unix tools, so no cell is quoted or guarded.
var TSV = register(tableFormat("tsv", &Table{Delimiter: '\t', appendCell: appendTSV}, ".tsv"))

var tsvEscapes = [256]byte{'\t': 't', '\n': 'n', '\r': 'r', '\\': '\\'}

func appendTSV(dst []byte, text string, _ bool) []byte {
	from := 0
	for i := range len(text) {
		if escape := tsvEscapes[text[i]]; escape != 0 {
			dst, from = append(append(dst, text[from:i]...), '\\', escape), i+1
		}
	}
	return append(dst, text[from:]...)
}
