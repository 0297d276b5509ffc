package inspect

import (
	"strconv"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/paths"
)

type column struct {
	key  scope.Key
	path *paths.Node
}

// row counts the cells of a row. Every row has every column.
func (w *walk) row(i int, path *paths.Node) error {
	row := w.members.Value(i)
	if w.columns == nil {
		for cell, err := range row.All(&w.env) {
			if err != nil {
				return err
			}
			name := strconv.Itoa(len(w.columns))
			if row.Kind() == scope.Object {
				key, _ := cell.Pair()
				name = key.Str()
			}
			w.columns = append(w.columns, column{scope.KeyOf(name), w.list.Column(path, name)})
		}
	}
	for _, c := range w.columns {
		if c.path.Count++; !c.path.HasExample() {
			cell, err := row.Get(c.key, &w.env)
			if err != nil {
				return err
			}
			if cell.Str() != "" {
				c.path.Show(cell.Str())
			}
		}
	}
	return nil
}
