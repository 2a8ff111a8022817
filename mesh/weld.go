package mesh

import (
	"errors"
	"slices"

	"github.com/ritzfem/ritz/mesh/internal/sets"
)

// Welding holds the settings of [Mesh.MoveAndWeld].
type Welding struct {
	// Precision is the length, relative to the diagonal of the bounding box, below
	// which an edge has collapsed. If it is zero, an edge collapses when its ends
	// differ by rounding error, or when it is part of a tiny ring round a pole or an
	// axis. A layer of cells is kept, however thin.
	Precision float64
	// Distance is how near two vertices must be to merge. Zero means a thousandth of
	// the shortest edge at either that has not collapsed, which leaves a narrow crack open.
	Distance float64
	// DropShared removes every copy of the cells and facets that come to coincide.
	// Otherwise the first is kept.
	DropShared bool
}

// MoveAndWeld is [Mesh.Weld] without the account of what was merged.
func (m *Mesh) MoveAndWeld(coords []float64, w Welding) (*Mesh, error) {
	welded, _, err := m.Weld(coords, w)
	return welded, err
}

// Weld is [Mesh.Move] into space for maps that close a seam or collapse a
// side. Vertices that meet are merged, and the cells and facets that this flattens are
// removed, as are vertices in no cell. What remains keeps its order. An [*Error]
// numbers cells as m does.
func (m *Mesh) Weld(coords []float64, w Welding) (*Mesh, Merger, error) {
	d := m.data
	d.SpaceDim, d.Coords = 3, coords
	if err := d.checkArrays(); err != nil {
		return nil, Merger{}, err
	}
	lo, hi := d.bounds()
	s := welder{Data: d, Welding: w, source: m, noise: roundingIn(lo, hi), diagonal: hi.sub(lo).norm()}
	if w.Distance > 0 || w.Precision > 0 {
		return s.weld(nil)
	}
	tiny := s.tinyEdges()
	if len(tiny) == 0 || !s.fillCell(tiny) {
		return s.weld(tiny)
	}
	welded, merger, err := s.weld(nil)
	if err != nil { // the tiny cells are the noise of an inexact formula, and some are inside out
		if coarse, merger, err := s.weld(tiny); err == nil {
			return coarse, merger, nil
		}
	}
	return welded, merger, err
}

// welder holds the moved vertices and the cells of a mesh before any are merged.
type welder struct {
	Data
	Welding
	source   *Mesh
	noise    rounding
	diagonal float64 // of the bounding box
}

// collapsed reports whether an edge has certainly collapsed.
func (s *welder) collapsed(a, b int32) bool {
	return s.noise.covers(s.point(a), s.point(b)) || s.Precision > 0 && s.distance(a, b) <= s.Precision*s.diagonal
}

// tinyEdges returns the edges that may have been meant to collapse. A square root of
// rounding error, or π to eight digits, leaves such edges round a pole.
func (s *welder) tinyEdges() (tiny [][2]int32) {
	const ofBody, ofCell = 1e-7, 1e-4
	for k := range s.Regions {
		c, edges := s.cell(k), edgeVertices[s.Dim]
		var lengths [6]float64
		for i, e := range edges {
			lengths[i] = s.distance(c[e[0]], c[e[1]])
		}
		limit := min(ofBody*s.diagonal, ofCell*slices.Max(lengths[:]))
		for i, e := range edges {
			if lengths[i] <= limit && !s.collapsed(c[e[0]], c[e[1]]) {
				tiny = append(tiny, [2]int32{c[e[0]], c[e[1]]})
			}
		}
	}
	return tiny
}

// fillCell reports whether every vertex of some cell is an end of one of the edges. That is
// so in a thin layer or a wire. A cell beside a pole or an axis has a vertex away from it.
func (s *welder) fillCell(edges [][2]int32) bool {
	isEnd := make([]bool, len(s.VertexLabels))
	for _, e := range edges {
		isEnd[e[0]], isEnd[e[1]] = true, true
	}
	for c := range slices.Chunk(s.Cells, s.Dim+1) {
		if !slices.ContainsFunc(c, func(v int32) bool { return !isEnd[v] }) {
			return true
		}
	}
	return false
}

// weld merges the vertices that meet, and the ends of the tiny edges.
func (s *welder) weld(tiny [][2]int32) (*Mesh, Merger, error) {
	number, merger := s.representatives(tiny)
	d := s.Data
	d.Cells, d.Regions = distinctSimplices(d.Cells, d.Regions, number, s.DropShared)
	if len(d.Regions) == 0 {
		return nil, merger, ErrEmpty
	}
	d.Facets, d.FacetLabels = distinctSimplices(d.Facets, d.FacetLabels, number, s.DropShared)
	d.dropLooseFacets()
	d.dropUnusedVertices()
	welded, err := newMirrored(d)
	if fault, ok := errors.AsType[*Error](err); ok && fault.Entity == CellEntity {
		fault.Index = s.source.cellThatBecame(fault.Index, number, s.DropShared)
	}
	return welded, merger, err
}

// representatives returns for each vertex the first of those with which it merges.
func (s *welder) representatives(tiny [][2]int32) (number []int32, merger Merger) {
	n := len(s.VertexLabels)
	merged := sets.New(n)
	if s.Distance > 0 {
		s.joinNearby(merged, slices.Repeat([]float64{s.Distance}, n), func(int32, int32) {})
		return roots(merged, n), merger
	}
	s.eachEdge(func(a, b int32) {
		if s.collapsed(a, b) {
			merged.Join(a, b)
		}
	})
	for _, e := range tiny {
		merged.Join(e[0], e[1])
		merger.note(s.point(e[0]), s.point(e[1]), 0, s.noise)
	}
	number = roots(merged, n)
	if dropped, layer := s.flattened(number); s.Precision == 0 && len(tiny) > 0 {
		merger.Cells = dropped
	} else if s.Precision == 0 && layer >= 0 {
		merger.Cells, merger.At = dropped, s.point(s.cell(layer)[0])
	}
	const share = 1e-3 // of the shortest edge
	shortest, reaches := s.shortestEdges(number), make([]float64, n)
	given := s.Precision * s.diagonal
	for v, root := range number {
		reaches[v] = max(share*shortest[root], given)
	}
	s.joinNearby(merged, reaches, func(a, b int32) {
		if s.distance(a, b) > given {
			merger.note(s.point(a), s.point(b), min(shortest[number[a]], shortest[number[b]]), s.noise)
		}
	})
	return roots(merged, n), merger
}

func roots(merged sets.Partition, n int) []int32 {
	number := make([]int32, n)
	for v := range number {
		number[v] = merged.Root(int32(v))
	}
	return number
}

// shortestEdges returns, at the first of each set of merged vertices, the length
// of the shortest edge that leaves the set, or 0 if there is none.
func (d *Data) shortestEdges(number []int32) []float64 {
	shortest := make([]float64, len(d.VertexLabels))
	d.eachEdge(func(a, b int32) {
		length := d.distance(a, b)
		if number != nil {
			a, b = number[a], number[b]
		}
		for _, v := range [2]int32{a, b} {
			if a != b && (shortest[v] == 0 || length < shortest[v]) {
				shortest[v] = length
			}
		}
	})
	return shortest
}

// joinNearby merges each vertex with an earlier one that it meets, and tells joined if they were
// apart. No vertex is joined to one that has itself been, so merging does not spread along a chain.
func (s *welder) joinNearby(merged sets.Partition, reaches []float64, joined func(a, b int32)) {
	vertices, taken := make([]reach, len(reaches)), make([]bool, len(reaches))
	for v, distance := range reaches {
		vertices[v] = reach{s.point(int32(v)), distance}
	}
	near := newNearby(vertices, s.noise)
	for v := range int32(len(vertices)) {
		w := near.find(vertices[v], func(w int32) bool { return w < v && !taken[w] })
		if w < 0 {
			continue
		}
		taken[v] = true
		if merged.Root(v) != merged.Root(w) {
			joined(v, w)
			merged.Join(v, w)
		}
	}
}

// flattened counts the cells in which vertices are merged, and returns one that is part of a
// whole layer, or −1. Such a cell is pressed onto one of its sides, all of whose vertices are merged ones.
func (s *welder) flattened(number []int32) (count, layer int) {
	isMerged := make([]bool, len(number))
	for v, root := range number {
		if int(root) != v {
			isMerged[root] = true
		}
	}
	layer = -1
	for k := range s.Regions {
		var corners [4]int32
		allMerged := true
		for i, v := range s.cell(k) {
			corners[i], allMerged = number[v], allMerged && isMerged[number[v]]
		}
		slices.Sort(corners[:s.Dim+1])
		distinct := len(slices.Compact(corners[:s.Dim+1]))
		if distinct <= s.Dim {
			count++
		}
		if layer < 0 && distinct == s.Dim && allMerged {
			layer = k
		}
	}
	return count, layer
}

// cellThatBecame returns the number in m of cell k of its welded image.
func (m *Mesh) cellThatBecame(k int, number []int32, dropShared bool) int {
	cells := make([]int32, m.NumCells())
	for i := range cells {
		cells[i] = int32(i)
	}
	_, cells = distinctSimplices(m.data.Cells, cells, number, dropShared)
	return int(cells[k])
}
