package stdlib

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/mesh"
)

type borderDofsArgs struct {
	Space   *value.Space `arg:"Vh"`
	Labels  labelSet     `arg:"labels"`
	Reverse bool         `named:"reverse" help:"with the domain on the right"`
}

func borderDofBuiltins() []interp.Builtin {
	const help = "Returns the degrees of freedom on labelled edges, in order along them with the domain on the left."
	return []interp.Builtin{interp.Define("borderDofs", help, borderDofsArgs{}, borderDofs)}
}

func borderDofs(_ *interp.Call, a borderDofsArgs) (*value.Array[int], error) {
	space, err := a.Space.Current()
	if err != nil {
		return nil, err
	}
	if m := space.Mesh(); m.SpaceDim() != 2 {
		return nil, fmt.Errorf("borderDofs needs a plane mesh, not a %s", meshTypeName(m))
	}
	m, points := space.Mesh(), space.DofPoints()
	var dofs []int
	seen := map[int]bool{}
	for _, e := range edgesInOrder(m, a.Labels.labels()) {
		from, to := m.Vertex(int(e.from)), m.Vertex(int(e.to))
		along := func(dof int) float64 {
			return (points[3*dof]-from[0])*(to[0]-from[0]) + (points[3*dof+1]-from[1])*(to[1]-from[1])
		}
		start := len(dofs)
		for _, local := range space.FacetDofs(e.side) {
			if dof := int(space.CellDofs(e.cell)[local]); !seen[dof] {
				dofs, seen[dof] = append(dofs, dof), true
			}
		}
		slices.SortStableFunc(dofs[start:], func(i, j int) int { return cmp.Compare(along(i), along(j)) })
	}
	if a.Reverse {
		slices.Reverse(dofs)
	}
	return value.ArrayOf(dofs), nil
}

// directedEdge is a side of a triangle, which lies on its left.
type directedEdge struct {
	from, to   int32
	cell, side int
}

// edgesInOrder returns the edges with these labels, chain after chain: the open
// chains from their first vertex, then the closed ones.
func edgesInOrder(m *mesh.Mesh, labels []int) []directedEdge {
	var edges, ordered []directedEdge
	leaving, entered := map[int32][]directedEdge{}, map[int32]bool{}
	for f := range m.NumFacets() {
		if slices.Contains(labels, m.FacetLabel(f)) {
			cell, side := m.FacetCell(f)
			ends := mesh.SideVertices(2, side)
			e := directedEdge{m.Cell(cell)[ends[0]], m.Cell(cell)[ends[1]], cell, side}
			edges, leaving[e.from], entered[e.to] = append(edges, e), append(leaving[e.from], e), true
		}
	}
	for _, closed := range []bool{false, true} {
		for _, e := range edges {
			for v := e.from; entered[e.from] == closed && len(leaving[v]) > 0; v = ordered[len(ordered)-1].to {
				ordered, leaving[v] = append(ordered, leaving[v][0]), leaving[v][1:]
			}
		}
	}
	return ordered
}
