package python

import "testing"

func TestNumber(t *testing.T) {
	check(t, nil, newEnv(t), []row{
		{"number('1.234,50'), number('-3'), number(e.price), number(price), number('1,234', decimal='.'), number('1,234', ',')",
			"(1234.5, -3, 10.5, 19.9, 1234, 1.234)"},
		{"number('1,234')", `ValueError at 0: number() cannot tell whether "1,234" has thousands or three decimal places; ` +
			`name the decimal separator: decimal='.' or decimal=','`},
		{"number('3 million')", `ValueError at 0: number() cannot read "3 million" as a number; ` +
			`only a sign and a currency may stand beside the digits; remove the rest with replace() or sub()`},
		{"number('24,90', decimal='.')", `ValueError at 0: number() cannot read "24,90" as a number; ` +
			`decimal= says that the decimal separator is '.', and only a sign and a currency may stand beside the digits`},
		{"number(e.sale)", `ValueError at 0: number() cannot read "" as a number; if it may be empty, write number(x or 0)`},
		{"number(None)", "TypeError at 0: number() needs text or a number, not 'NoneType'; if it may be None, write number(x or 0)"},
		{"number('1', decimal=';')", `ValueError at 0: decimal= must be '.' or ',', not ";"`},
	})
}

func TestMoney(t *testing.T) {
	check(t, nil, newEnv(t), []row{
		{"' '.join(money(x) for x in (30.0 + 6.645, 1.15 * 1.1, -2.675, -0.001, 0.005, 99.995, 0.0, 1e-300, 1e20, '7', e.price, price, -3))",
			"'36.65 1.27 -2.68 0.00 0.01 100.00 0.00 0.00 100000000000000000000.00 7.00 10.50 19.90 -3.00'"},
		{"money(2.5, 0), money(-0.5, 0), money(0.1, places=20), money(huge, 1)", "('3', '-1', '0.10000000000000000000', '123456789012345678901234567890.0')"},
		{"money('24,90')", `ValueError at 0: money() cannot read "24,90" as a number; for a decimal comma, groups or a currency, write money(number(...))`},
		{"money(None)", "TypeError at 0: money() needs text or a number, not 'NoneType'; if it may be None, write money(x or 0)"},
		{"money('nan')", "ValueError at 0: money() needs a finite number, not nan"},
		{"money(1, -1)", "ValueError at 0: the places of money() must be from 0 to 20"},
	})
}
