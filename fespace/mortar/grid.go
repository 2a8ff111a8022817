package mortar

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

// snap is the fraction of an edge within which two points are the same.
const snap = 1e-9

// edge is a side of a triangle, directed so that the triangle is on its left.
type edge struct {
	cell, side int
	first, end int // its vertices
	a, b       r2.Vec
	length     float64
}

func labelledEdges(m *mesh.Mesh, labels []int) []edge {
	point := func(v int) r2.Vec { p := m.Vertex(v); return r2.Vec{X: p[0], Y: p[1]} }
	var edges []edge
	for f := range m.NumFacets() {
		if slices.Contains(labels, m.FacetLabel(f)) {
			var e edge
			e.cell, e.side = m.FacetCell(f)
			e.first, e.end = int(m.Cell(e.cell)[(e.side+1)%3]), int(m.Cell(e.cell)[(e.side+2)%3])
			e.a, e.b = point(e.first), point(e.end)
			e.length = r2.Norm(r2.Sub(e.b, e.a))
			edges = append(edges, e)
		}
	}
	return edges
}

// at returns the point a fraction t along the edge, and bary the same in its cell.
func (e *edge) at(t float64) r2.Vec { return r2.Add(e.a, r2.Scale(t, r2.Sub(e.b, e.a))) }

func (e *edge) bary(t float64) (l fespace.Bary) {
	l[(e.side+1)%3], l[(e.side+2)%3] = 1-t, t
	return l
}

func (e *edge) normal() [2]float64 {
	return [2]float64{(e.b.Y - e.a.Y) / e.length, (e.a.X - e.b.X) / e.length}
}

// chain is a run of consecutive edges, parametrised by arc length.
type chain struct {
	edges  []*edge
	starts []float64 // of each edge, and then the whole length
	closed bool
}

func chainsOf(edges []edge) []chain {
	leaving, entered := map[int]*edge{}, map[int]bool{}
	for i := range edges {
		leaving[edges[i].first], entered[edges[i].end] = &edges[i], true
	}
	var chains []chain
	taken := map[*edge]bool{}
	for _, loops := range []bool{false, true} { // an open chain must be entered at its start
		for i := range edges {
			if taken[&edges[i]] || entered[edges[i].first] && !loops {
				continue
			}
			c := chain{starts: []float64{0}}
			for e := &edges[i]; e != nil && !taken[e]; e = leaving[e.end] {
				taken[e], c.closed = true, e.end == edges[i].first
				c.edges, c.starts = append(c.edges, e), append(c.starts, c.length()+e.length)
			}
			chains = append(chains, c)
		}
	}
	return chains
}

func (c *chain) length() float64 { return c.starts[len(c.edges)] }

// abscissa returns the arc length of the point of the chain that is nearest to p.
// Past the ends of an open chain it is measured along the prolonged edge.
func (c *chain) abscissa(p r2.Vec) float64 {
	best, along, least := 0, 0., math.Inf(1)
	for i, e := range c.edges {
		t := r2.Dot(r2.Sub(p, e.a), r2.Sub(e.b, e.a)) / (e.length * e.length)
		if d := r2.Norm2(r2.Sub(p, e.at(min(max(t, 0), 1)))); d < least {
			best, along, least = i, t, d
		}
	}
	switch {
	case along < snap && (along > -snap || c.closed || best > 0):
		return c.starts[best]
	case along > 1-snap && (along < 1+snap || c.closed || best < len(c.edges)-1):
		return c.starts[best+1]
	}
	return c.starts[best] + along*c.edges[best].length
}

// segment is a cell of the merged grid: the fractions t of the edge to face the
// fractions s of the edge from, and t rises.
type segment struct {
	to, from *edge
	t, s     [2]float64
}

// facing appends the segments in which the edge from faces the chain.
func (c *chain) facing(segments []segment, from *edge) []segment {
	start := c.abscissa(from.a)
	span, shifts := c.abscissa(from.b)-start, []float64{0}
	if c.closed {
		span, shifts = math.Remainder(span, c.length()), []float64{-c.length(), 0, c.length()}
	}
	if ratio := math.Abs(span) / from.length; ratio < 0.6 || ratio > 2 {
		return segments // the edge runs across the chain, not along it
	}
	for _, shift := range shifts {
		low, high := start+shift+min(span, 0), start+shift+max(span, 0)
		i, _ := slices.BinarySearch(c.starts, low)
		for i = max(i-1, 0); i < len(c.edges) && c.starts[i] < high; i++ {
			g := segment{to: c.edges[i], from: from}
			for k, s := range [2]float64{max(low, c.starts[i]), min(high, c.starts[i+1])} {
				g.t[k], g.s[k] = (s-c.starts[i])/(c.starts[i+1]-c.starts[i]), (s-start-shift)/span
			}
			apart := r2.Norm(r2.Sub(g.to.at((g.t[0]+g.t[1])/2), from.at((g.s[0]+g.s[1])/2)))
			if g.t[1]-g.t[0] > snap/2 && apart <= max(from.length, g.to.length)/2 {
				segments = append(segments, g)
			}
		}
	}
	return segments
}

// merge cuts the edges to at the vertices of the edges from. It fails unless the
// latter face every point of the former exactly once.
func merge(ctx context.Context, to, from []edge) ([]segment, error) {
	var segments []segment
	for _, c := range chainsOf(to) {
		for i := range from {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			segments = c.facing(segments, &from[i])
		}
	}
	slices.SortStableFunc(segments, func(a, b segment) int { return cmp.Compare(a.t[0], b.t[0]) })
	reached := map[*edge]float64{}
	for _, g := range segments {
		if err := abut(g.to, reached[g.to], g.t[0]); err != nil {
			return nil, err
		}
		reached[g.to] = g.t[1]
	}
	for i := range to {
		if err := abut(&to[i], reached[&to[i]], 1); err != nil {
			return nil, err
		}
	}
	return segments, nil
}

// abut checks that one segment of e ends where the next starts, to within the
// digits that a mesh file keeps.
func abut(e *edge, end, start float64) error {
	const slack = 1e-4
	switch p := e.at((end + start) / 2); {
	case start > end+slack:
		return fmt.Errorf("the second boundary does not reach the point (%.6g, %.6g) of the first", p.X, p.Y)
	case start < end-slack:
		return fmt.Errorf("the second boundary passes the point (%.6g, %.6g) of the first twice", p.X, p.Y)
	}
	return nil
}
