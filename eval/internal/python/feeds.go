package python

import (
	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/scope"
)

func urlQuoteFunction(a *args) (value, error) {
	s, err := a.text(0)
	if err != nil {
		return missing, err
	}
	safe, err := a.textOr(1, "/")
	if err != nil {
		return missing, err
	}
	if err := refuseSurrogate(s, "url_quote()"); err != nil {
		return missing, err
	}
	return kept(chars.AppendURLQuoted(a.env.Scratch(), s, safe), a.env)
}

func jsonFunction(a *args) (value, error) {
	v, err := settle(a.at(0), a.env)
	if err != nil {
		return missing, err
	}
	out, err := v.AppendJSON(nil, a.env)
	if err != nil {
		return missing, err
	}
	return copied(out, a.env)
}

// fileOfFunction names the file that a record came from, or gives None if it came from none.
func fileOfFunction(a *args) (value, error) {
	v := a.at(0)
	if v.Kind() != scope.List && v.Kind() != scope.Object && v.Kind() != scope.Node {
		return missing, typeError("file_of() needs a record, not '%s'", typeName(v)).
			WithHint("give it the record or element itself, not one of its values")
	}
	if record, ok := as[fileRecord](v); ok {
		_, at := v.Container()
		if name := record.FileName(at); name != "" {
			return scope.StringOf(name), nil
		}
	}
	return scope.Nothing(), nil
}
