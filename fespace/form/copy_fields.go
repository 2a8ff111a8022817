package form

import "slices"

// CopyFields gives the graph its own copy of the values of each field, so that it
// evaluates to the same after their owners have changed them.
func (g *Graph) CopyFields() {
	for i := range g.fields {
		g.fields[i].Values = slices.Clone(g.fields[i].Values)
	}
}
