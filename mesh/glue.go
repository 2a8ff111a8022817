package mesh

import (
	"errors"
	"math"
	"slices"
)

// Glue joins meshes of one kind. A vertex is merged with one of an earlier mesh
// that is nearer than a tenth of the shortest edge of all, or than a hundred-thousandth of
// the shortest edge at either; the vertices of one mesh stay apart, so cracks survive.
// A facet that two meshes share is kept once, with its first label, and in space so is a cell.
func Glue(parts ...*Mesh) (*Mesh, error) { return GlueWithin(math.Inf(1), parts...) }

// GlueWithin is [Glue], but merges no vertices that are farther apart than
// tolerance, and none at all if it is not positive.
func GlueWithin(tolerance float64, parts ...*Mesh) (*Mesh, error) {
	m, _, err := Join(tolerance, parts...)
	return m, err
}

// Join is [GlueWithin], and also tells the widest gap that it closed.
func Join(tolerance float64, parts ...*Mesh) (*Mesh, Merger, error) {
	if len(parts) == 0 {
		return nil, Merger{}, ErrEmpty
	}
	d := Data{Dim: parts[0].Dim(), SpaceDim: parts[0].SpaceDim()}
	if slices.ContainsFunc(parts, func(m *Mesh) bool { return m.Dim() != d.Dim || m.SpaceDim() != d.SpaceDim }) {
		return nil, Merger{}, errors.New("meshes of different dimensions cannot be glued")
	}
	numbers, merger := d.addSharedVertices(parts, tolerance)
	owner := map[[3]int32]int{} // the first part with a facet, which may list it under several labels
	for i, m := range parts {
		number := numbers[i]
		for _, v := range m.data.Cells {
			d.Cells = append(d.Cells, number[v])
		}
		d.Regions = append(d.Regions, m.data.Regions...)
		for f, label := range m.data.FacetLabels {
			s := [3]int32{-1, -1, -1}
			for j, v := range m.Facet(f) {
				s[j] = number[v]
			}
			if part, seen := owner[sorted(s)]; !seen || part == i {
				owner[sorted(s)] = i
				d.addFacet(s[:d.Dim], label)
			}
		}
	}
	if d.SpaceDim == 3 {
		d.Cells, d.Regions = distinctSimplices(d.Cells, d.Regions, nil, false)
	}
	m, err := New(d)
	return m, merger, err
}

// contact is a vertex that may meet one of another part.
type contact struct {
	part, vertex int
	edge         float64 // the shortest at the vertex
}

// addSharedVertices gives d the vertices of the parts, those that meet once, and returns their numbers.
func (d *Data) addSharedVertices(parts []*Mesh, tolerance float64) (numbers [][]int32, merger Merger) {
	whole := boundsOf(parts)
	noise := roundingIn(whole.lo, whole.hi)
	contacts, reaches := contactsOf(parts, tolerance, noise)
	near, partners := newNearby(reaches, noise), slices.Repeat([]int32{-1}, len(contacts))
	next := 0 // the contacts are in the order of the loops
	for i, m := range parts {
		number := make([]int32, m.NumVertices())
		for v := range number {
			if next < len(contacts) && contacts[next].part == i && contacts[next].vertex == v {
				c, here := contacts[next], reaches[next]
				j := near.find(here, func(j int32) bool {
					// Where rounding error exceeds the edges, it cannot tell the vertices apart.
					limit := min(tolerance, max(here.distance, min(c.edge, contacts[j].edge)/10))
					return contacts[j].part < i && partners[j] < 0 && reaches[j].at.sub(here.at).norm() <= limit
				})
				partners[next] = j
				next++
				if j >= 0 {
					number[v] = numbers[contacts[j].part][contacts[j].vertex]
					merger.note(here.at, reaches[j].at, min(c.edge, contacts[j].edge), noise)
					continue
				}
			}
			number[v] = d.addVertex(m.Vertex(v), m.data.VertexLabels[v])
		}
		numbers = append(numbers, number)
	}
	return numbers, merger
}

// contactsOf lists the vertices that reach the box round the earlier parts or that round the later.
func contactsOf(parts []*Mesh, tolerance float64, noise rounding) (contacts []contact, reaches []reach) {
	if !(tolerance > 0) {
		return nil, nil
	}
	hmin := math.Inf(1)
	for _, m := range parts {
		shortest, _ := m.EdgeRange()
		hmin = min(hmin, shortest)
	}
	for i, m := range parts {
		earlier, later := boundsOf(parts[:i]), boundsOf(parts[i+1:])
		for v, edge := range m.data.shortestEdges(nil) {
			p := reach{m.Vertex(v), min(tolerance, max(hmin/10, 1e-5*edge))}
			margin := p.distance + Point(noise).norm()
			if min(earlier.squaredDistance(&p.at), later.squaredDistance(&p.at)) <= margin*margin {
				contacts, reaches = append(contacts, contact{i, v, edge}), append(reaches, p)
			}
		}
	}
	return contacts, reaches
}

func boundsOf(parts []*Mesh) box {
	b := emptyBox()
	for _, m := range parts {
		b.include(&m.lo)
		b.include(&m.hi)
	}
	return b
}
