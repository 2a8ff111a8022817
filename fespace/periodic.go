package fespace

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ritzfem/ritz/mesh"
)

// Periodic identifies two boundaries: a point of the first with the point of the
// second that has the same parameters. The two must be meshed alike.
type Periodic struct {
	Labels [2]int
	// Params holds, for each boundary, Dim−1 numbers per vertex of the mesh. Only
	// those of the vertices of facets with its label are read.
	Params [2][]float64
}

// matchTolerance is the distance, in units of a facet's shortest edge in parameter
// space, within which parameters are equal. It forgives coordinates that a file
// rounded to a few digits, and is far too small to confuse two vertices.
const matchTolerance = 0.02

// seam is a pair of identified facets, each given as a side of a cell.
type seam struct {
	Cell     [2]int32
	Side     [2]uint8
	Vertices [2][3]uint8 // local vertices of the two cells, in matching order
}

type seamDigest [sha256.Size]byte

func digest(seams []seam) seamDigest {
	if len(seams) == 0 {
		return seamDigest{}
	}
	var data []byte
	for _, sm := range seams {
		for i := range 2 {
			data = binary.LittleEndian.AppendUint32(data, uint32(sm.Cell[i]))
			data = append(append(data, sm.Side[i]), sm.Vertices[i][:]...)
		}
	}
	return sha256.Sum256(data)
}

// entityPair is a pair of local entities, one in each cell of a seam.
type entityPair struct {
	local    [2]int
	reversed bool // they are edges, and the lower vertex of one meets the higher of the other
}

// pairs lists the entities of dimension d that the seam identifies.
func (sm seam) pairs(m *mesh.Mesh, d int) []entityPair {
	var all []entityPair
	switch d {
	case 0:
		for i := range m.Dim() {
			all = append(all, entityPair{local: [2]int{int(sm.Vertices[0][i]), int(sm.Vertices[1][i])}})
		}
	case 1:
		for j := range m.Dim() {
			for i := range j {
				var pair entityPair
				for s := range 2 {
					a, b := int(sm.Vertices[s][i]), int(sm.Vertices[s][j])
					pair.local[s] = slices.IndexFunc(mesh.EdgeVertices(m.Dim()), func(e [2]int) bool {
						return e == [2]int{a, b} || e == [2]int{b, a}
					})
					v := m.Cell(int(sm.Cell[s]))
					pair.reversed = pair.reversed != (v[a] > v[b])
				}
				all = append(all, pair)
			}
		}
	default:
		all = append(all, entityPair{local: [2]int{int(sm.Side[0]), int(sm.Side[1])}})
	}
	return all
}

// patch is a facet seen in parameter space.
type patch struct {
	cell, side int
	corners    [3]vec  // in the order of mesh.SideVertices
	key        float64 // the centre, projected on a line to sort by
	tolerance  float64
	taken      bool
}

// match pairs each facet of the first boundary with one of the second.
func (p Periodic) match(m *mesh.Mesh) ([]seam, error) {
	var sides [2][]patch
	for s := range sides {
		var err error
		if sides[s], err = patches(m, p.Labels[s], p.Params[s]); err != nil {
			return nil, err
		}
	}
	if len(sides[0]) != len(sides[1]) {
		return nil, fmt.Errorf("the boundaries have %d and %d elements; they must be meshed alike", len(sides[0]), len(sides[1]))
	}
	targets := sides[1]
	slices.SortStableFunc(targets, func(a, b patch) int { return cmp.Compare(a.key, b.key) })
	seams := make([]seam, len(sides[0]))
	for i, a := range sides[0] {
		window := a.tolerance + 1e-15*(math.Abs(a.corners[0][0])+math.Abs(a.corners[0][1])+math.Abs(a.key)) // keys are rounded
		from, _ := slices.BinarySearchFunc(targets, a.key-window, func(b patch, key float64) int { return cmp.Compare(b.key, key) })
		found := 0
		for j := from; j < len(targets) && targets[j].key <= a.key+window; j++ {
			if sm, ok := a.join(&targets[j], m.Dim()); ok {
				if found++; found > 1 || targets[j].taken {
					return nil, fmt.Errorf("several boundary elements have the same parameters as the one %s", a.describe(m))
				}
				seams[i], targets[j].taken = sm, true
			}
		}
		if found == 0 {
			return nil, fmt.Errorf("no boundary element of label %d has the parameters of the one %s", p.Labels[1], a.describe(m))
		}
	}
	return seams, nil
}

// patches returns the facets that have a label.
func patches(m *mesh.Mesh, label int, params []float64) ([]patch, error) {
	dim := m.Dim()
	if want := (dim - 1) * m.NumVertices(); len(params) != want {
		return nil, fmt.Errorf("label %d needs %d parameters for each of %d vertices, but has %d in all", label, dim-1, m.NumVertices(), len(params))
	}
	line := vec{math.Cos(1), math.Sin(1)} // no lattice lines up with it
	var all []patch
	for f := range m.NumFacets() {
		if m.FacetLabel(f) != label {
			continue
		}
		var a patch
		a.cell, a.side = m.FacetCell(f)
		shortest := math.MaxFloat64
		for i, local := range mesh.SideVertices(dim, a.side) {
			copy(a.corners[i][:dim-1], params[int(m.Cell(a.cell)[local])*(dim-1):])
			a.key += a.corners[i].dot(line) / float64(dim)
			for j := range i {
				shortest = min(shortest, distance(a.corners[i], a.corners[j]))
			}
		}
		if math.IsNaN(a.key) || math.IsInf(a.key, 0) {
			return nil, fmt.Errorf("a parameter of label %d is not finite on the boundary element %s", label, a.describe(m))
		}
		if shortest == 0 {
			return nil, fmt.Errorf("the parameter of label %d does not vary along the boundary element %s", label, a.describe(m))
		}
		a.tolerance = matchTolerance * shortest
		all = append(all, a)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("the mesh has no boundary with label %d", label)
	}
	return all, nil
}

// join returns the seam between a and b if their corners coincide.
func (a *patch) join(b *patch, dim int) (seam, bool) {
	sm := seam{Cell: [2]int32{int32(a.cell), int32(b.cell)}, Side: [2]uint8{uint8(a.side), uint8(b.side)}}
	for i, local := range mesh.SideVertices(dim, a.side) {
		j := slices.IndexFunc(b.corners[:dim], func(c vec) bool { return distance(c, a.corners[i]) <= a.tolerance })
		if j < 0 {
			return seam{}, false
		}
		sm.Vertices[0][i], sm.Vertices[1][i] = uint8(local), uint8(mesh.SideVertices(dim, b.side)[j])
	}
	return sm, true
}

func distance(a, b vec) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

// describe locates the facet for an error message.
func (a *patch) describe(m *mesh.Mesh) string {
	var points []string
	for _, local := range mesh.SideVertices(m.Dim(), a.side) {
		p := m.Vertex(int(m.Cell(a.cell)[local]))
		text := fmt.Sprintf("%.6g, %.6g", p[0], p[1])
		if m.SpaceDim() == 3 {
			text += fmt.Sprintf(", %.6g", p[2])
		}
		points = append(points, "("+text+")")
	}
	return "at " + strings.Join(points, "–")
}
