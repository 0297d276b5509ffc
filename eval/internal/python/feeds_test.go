package python

import "testing"

func TestFeedHelpers(t *testing.T) {
	const badEscape = `; write \1 or \g<name> for a group, and \\ for a backslash`
	check(t, nil, newEnv(t), []row{
		{"url_quote('a b&é/~_.-+%@['), url_quote('a/b:', safe=':')", "('a%20b%26%C3%A9/~_.-%2B%25%40%5B', 'a%2Fb:')"},
		{"matches('AB-12', '^[A-Z]+-[0-9]+$'), matches(e, 'ö' + '.e'), matches('a', 'b')", "(True, True, False)"},
		{"matches('a', '(' * 1)", "ValueError at 0: bad regular expression: missing closing ): ("},
		{"matches(1, 'a')", `TypeError at 0: matches() needs text for "s", not 'int'; convert it with str(...)`},
		{"sub('[0-9]', '$0', 'AB-12'), sub('x', 'y', e)", "('AB-$0$0', 'Größe')"},
		{`sub(r'(?P<a>\w)(\d)(x)?', r'\2\g<a>\g<1>0\3\g<0>', 'a1 b2')`, "'1aa0a1 2bb0b2'"},
		{`sub('a', r'\n\\\.\101\0', 'a')`, `'\n\\\\.A\x00'`},
		{`sub('(a)', r'\2', '')`, `ValueError at 0: the replacement has a bad escape or an unknown group at \2` + badEscape},
		{`sub('(a)', r'\g<b>', '')`, `ValueError at 0: the replacement has a bad escape or an unknown group at \g<b>` + badEscape},
		{`sub('a', '\\', '')`, `ValueError at 0: the replacement has a bad escape or an unknown group at \` + badEscape},
		{"json({'a': [price, None, True, e], 'b': (x for x in 'é')})", `'{"a":[19.90,null,true,"Größe"],"b":["é"]}'`},
		{"date('2026-03-01T09:05:00Z', 'rfc822'), date(86400, '%Y-%m-%d')", "('Sun, 01 Mar 2026 09:05:00 +0000', '1970-01-02')"},
		{"date(-0.25)", "'1969-12-31T23:59:59.750000+00:00'"},
		{"date(1772355900000)", "ValueError at 0: the date is not in the years 1 to 9999; if the number is in milliseconds, divide it by 1000"},
		{"date('03/01/26')", `ValueError at 0: date() cannot read "03/01/26"; it reads ISO 8601 (2026-03-01T09:05:00Z), RFC 822 (Sun, 01 Mar 2026 09:05:00 GMT) and a number of seconds`},
		{"date(0, 'atom')", `ValueError at 0: "atom" is not a format of date(); use 'iso', 'rfc822', or directives such as '%Y-%m-%d'`},
		{"date(0, '%Q')", `ValueError at 0: "%Q" is not a directive of date()`},
		{"date(None)", "TypeError at 0: date() needs text or a number of seconds, not 'NoneType'"},
		{"lookup([1, {}, {'k': 3}, {'k': '3', 'v': 0}], 'k', e.stock)", "{'k': 3}"},
		{"lookup(p, 'k', 1)", "TypeError at 0: lookup() needs a list of records, not 'dict'"},
	})
}
