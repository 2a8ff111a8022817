package adapt

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh"
)

// CutAtZero returns m cut along the zero set of the P1 function u. Cells where u is negative
// take the region below and the others the region above; the sides between them become
// facets with a label. The cells may be very flat, so the result is for remeshing.
func CutAtZero(m *mesh.Mesh, u []float64, below, above, label int32) (*mesh.Mesh, error) {
	if err := checkLevelSet(m, u); err != nil {
		return nil, err
	}
	out, _, err := cutAtZero(m, u, below, above, label)
	return out, err
}

func checkLevelSet(m *mesh.Mesh, u []float64) error {
	return checkValues(m, "level set", u, func(x float64) bool { return math.Abs(x) <= 1e150 })
}

// cutAtZero also returns the new vertex on each edge that it has cut.
func cutAtZero(m *mesh.Mesh, u []float64, below, above, label int32) (*mesh.Mesh, map[[2]int32]int32, error) {
	const snap = 1e-3 // of an edge, within which the zero moves to its end
	old := m.Data()
	c := cutter{old.Clone(), slices.Clone(u), map[[2]int32]int32{}}
	for _, e := range m.Edges().Ends {
		for i, v := range e {
			if w := e[1-i]; (u[v] < 0) != (u[w] < 0) && math.Abs(u[v]) < snap*math.Abs(u[w]) {
				c.u[v] = 0
			}
		}
	}
	c.Cells, c.Regions, c.Facets, c.FacetLabels = nil, nil, nil, nil
	for k := range m.NumCells() {
		c.cut(m.Cell(k), func(cell []int32) {
			region := above
			if slices.ContainsFunc(cell, func(v int32) bool { return c.u[v] < 0 }) {
				region = below
			}
			c.Cells, c.Regions = append(c.Cells, cell...), append(c.Regions, region)
		})
	}
	for f := range m.NumFacets() {
		c.cut(m.Facet(f), func(facet []int32) {
			c.Facets, c.FacetLabels = append(c.Facets, facet...), append(c.FacetLabels, old.FacetLabels[f])
		})
	}
	out, err := mesh.New(c.Data)
	if err != nil {
		return nil, nil, err
	}
	labelled := map[[2]int]bool{}
	for f := range out.NumFacets() {
		k, side := out.FacetCell(f)
		other, itsSide := out.Neighbour(k, side)
		labelled[[2]int{k, side}], labelled[[2]int{other, itsSide}] = true, true
	}
	for k, region := range c.Regions {
		for side := 0; region == below && side <= m.Dim(); side++ {
			if other, _ := out.Neighbour(k, side); other >= 0 && c.Regions[other] != below && !labelled[[2]int{k, side}] {
				for _, i := range mesh.SideVertices(m.Dim(), side) {
					c.Facets = append(c.Facets, out.Cell(k)[i])
				}
				c.FacetLabels = append(c.FacetLabels, label)
			}
		}
	}
	for f, label := range c.FacetLabels {
		for _, v := range c.Facets[f*m.Dim():][:m.Dim()] {
			if int(v) >= m.NumVertices() && c.VertexLabels[v] == 0 {
				c.VertexLabels[v] = label
			}
		}
	}
	out, err = mesh.New(c.Data)
	return out, c.zeros, err
}

type cutter struct {
	mesh.Data
	u     []float64
	zeros map[[2]int32]int32 // on each edge from a negative vertex to a positive one
}

// cut bisects a simplex until u keeps its sign on each part. Taking the edges in the
// order of their vertices makes neighbours conform.
func (c *cutter) cut(simplex []int32, emit func([]int32)) {
	from, to := -1, -1
	for i, v := range simplex {
		if c.u[v] < 0 && (from < 0 || v < simplex[from]) {
			from = i
		} else if c.u[v] > 0 && (to < 0 || v < simplex[to]) {
			to = i
		}
	}
	if from < 0 || to < 0 {
		emit(simplex)
		return
	}
	zero := c.zeroOn(simplex[from], simplex[to])
	for _, i := range [2]int{from, to} {
		half := slices.Clone(simplex)
		half[i] = zero
		c.cut(half, emit)
	}
}

func (c *cutter) zeroOn(a, b int32) int32 {
	v, ok := c.zeros[[2]int32{a, b}]
	if !ok {
		v = int32(len(c.u))
		t := c.u[a] / (c.u[a] - c.u[b])
		for i := range c.SpaceDim {
			x, y := c.Coords[int(a)*c.SpaceDim+i], c.Coords[int(b)*c.SpaceDim+i]
			c.Coords = append(c.Coords, x+t*(y-x))
		}
		c.zeros[[2]int32{a, b}], c.u, c.VertexLabels = v, append(c.u, 0), append(c.VertexLabels, 0)
	}
	return v
}
