package markup

import "strings"

// traits is what HTML says about an element.
type traits uint16

const (
	void          traits = 1 << iota
	optionalEnd          // its end tag may be left out
	endsParagraph        // its start ends an open <p>
	fences               // no start tag inside it ends anything outside it
	rawText              // nothing in it is markup
	textOnly             // nothing in it is markup, but tags with statements still run
	fallback             // like textOnly, but an element with statements holds ordinary markup
	inHead               // its start does not end an open <head>
	endsAtBody           // it is a <head> that body content would end
)

var htmlTraits = func() map[string]traits {
	table := map[string]traits{}
	for trait, names := range map[traits]string{
		void:        "area base basefont br col embed frame hr img input isindex keygen link meta param source track wbr",
		optionalEnd: "html head body li dt dd p rt rp optgroup option colgroup caption thead tbody tfoot tr td th",
		endsParagraph: "address article aside blockquote details dialog div dl fieldset figcaption figure footer form " +
			"h1 h2 h3 h4 h5 h6 header hgroup hr main menu nav ol p pre search section table ul li dt dd xmp plaintext",
		fences: "html body table ul ol dl menu select datalist ruby button object template svg math " +
			"title textarea iframe noembed noframes",
		rawText:    "script style xmp plaintext",
		textOnly:   "title textarea",
		fallback:   "iframe noembed noframes",
		inHead:     "html head base basefont bgsound link meta noframes noscript script style template title",
		endsAtBody: "head",
	} {
		for name := range strings.FieldsSeq(names) {
			table[name] |= trait
		}
	}
	return table
}()

// endsOn reports whether the start of next implies the end of an open element.
func endsOn(open string, next htmlElement) bool {
	section := next.name == "thead" || next.name == "tbody" || next.name == "tfoot"
	cell := next.name == "td" || next.name == "th"
	switch open {
	case "p":
		return next.traits&endsParagraph != 0
	case "head":
		return next.name == "body"
	case "li", "optgroup":
		return next.name == open
	case "dt", "dd":
		return next.name == "dt" || next.name == "dd"
	case "rt", "rp":
		return next.name == "rt" || next.name == "rp"
	case "option":
		return next.name == "option" || next.name == "optgroup"
	case "thead", "tbody", "tfoot":
		return section
	case "tr":
		return section || next.name == "tr"
	case "td", "th", "caption", "colgroup":
		return section || cell || next.name == "tr" || next.name == "colgroup"
	}
	return false
}

// IsVoid reports whether an HTML element can have no content.
func IsVoid(name string) bool { return htmlTraits[strings.ToLower(name)]&void != 0 }

// DropsFirstNewline reports whether a reader of HTML ignores a line feed just after the element's start tag.
func DropsFirstNewline(element string) bool {
	return strings.EqualFold(element, "pre") || strings.EqualFold(element, "textarea") || strings.EqualFold(element, "listing")
}

const booleanAttributes = " allowfullscreen async autofocus autoplay checked compact controls declare default defer " +
	"disabled formnovalidate hidden inert ismap itemscope loop multiple muted nohref nomodule noresize noshade " +
	"novalidate nowrap open playsinline readonly required reversed selected "

// IsBoolean reports whether an HTML attribute means true by being there.
func IsBoolean(name string) bool {
	return strings.Contains(booleanAttributes, " "+strings.ToLower(name)+" ")
}

// KeepsValue reports whether a value of an otherwise boolean attribute is a keyword with a meaning
// of its own, and so must be written as it is.
func KeepsValue(attribute, value string) bool {
	return strings.EqualFold(attribute, "hidden") && strings.EqualFold(value, "until-found")
}
