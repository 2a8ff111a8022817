package form

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

// Kind says over which parts of a mesh an integral runs.
type Kind uint8

// The kinds of domain.
const (
	Cells     Kind = iota
	Boundary       // the labelled facets, inner ones included, each from one cell
	AllFacets      // every side of every cell, so inner facets twice
)

// Domain is where, and by which rule, an expression is integrated.
type Domain struct {
	Mesh *mesh.Mesh
	Kind Kind
	// Labels selects facets by label in a Boundary domain, and otherwise cells
	// by region. Nil selects all; an empty slice selects none.
	Labels []int
	// Rule has the dimension of the cells or of the facets. Nil is the default rule.
	Rule *fespace.Rule
	// LevelSet, if present, is interpolated linearly on each cell. A Cells domain
	// is then the part where it is negative, and a Boundary domain the surface
	// where it is zero, with the normal towards positive values and the label −1.
	// Labels are regions for both.
	LevelSet Node
	// OnLowRule, if present, is called when a matrix is assembled with the default
	// rule and its elements need a better one.
	OnLowRule func(LowRule)

	// These restrict a domain that pieces has made.
	whole *tour // the cells that a level set leaves whole
	cut   *cutCells
}

// Term is one integral of a variational form.
type Term struct {
	Domain
	Integrand Node
}

var errNoMesh = errors.New("there is no mesh")

// resolved checks d, and returns it with its rule set and its labels sorted.
func (d Domain) resolved() (Domain, error) {
	switch {
	case d.Mesh == nil:
		return d, errNoMesh
	case d.Kind > AllFacets:
		return d, fmt.Errorf("unknown kind of domain %d", d.Kind)
	case d.Kind == AllFacets && d.LevelSet != 0:
		return d, errors.New("an integral over all facets cannot have a level set")
	}
	dim := d.Mesh.Dim()
	if d.Kind != Cells {
		dim--
	}
	if d.Rule == nil {
		d.Rule = fespace.DefaultRule(dim)
	}
	if d.Rule.Dim != dim {
		return d, fmt.Errorf("the quadrature rule has dimension %d, but the domain has dimension %d", d.Rule.Dim, dim)
	}
	if len(d.Rule.Points) == 0 || len(d.Rule.Points) != len(d.Rule.Weights) {
		return d, errors.New("a quadrature rule needs at least one point, and a weight for each")
	}
	d.Labels = sortedLabels(d.Labels)
	return d, nil
}

func sortedLabels(labels []int) []int {
	labels = slices.Clone(labels)
	slices.Sort(labels)
	return slices.Compact(labels)
}

// selection identifies, within a mesh, the stops of a resolved domain.
type selection struct {
	kind   Kind
	labels string
}

func (d *Domain) selection() selection {
	if d.Labels == nil {
		return selection{kind: d.Kind}
	}
	return selection{d.Kind, fmt.Sprint(d.Labels)}
}

func (d *Domain) same(other *Domain) bool {
	return d.Mesh == other.Mesh && d.Rule == other.Rule && d.LevelSet == other.LevelSet && d.selection() == other.selection()
}

func (d *Domain) selects(label int) bool {
	_, found := slices.BinarySearch(d.Labels, label)
	return found || d.Labels == nil
}

// tour returns the stops of a resolved domain, whose level set it ignores.
func (d *Domain) tour(neighbours bool) *tour {
	type key struct {
		selection
		neighbours bool
	}
	neighbours = neighbours && d.Kind != Cells
	return remember(d.Mesh, key{d.selection(), neighbours}, func() *tour {
		if d.Kind == Boundary {
			return d.boundaryTour(neighbours)
		}
		// Sides run from first to last; −1 is the cell as a whole.
		m, labelling, first, last, room := d.Mesh, byRegion, -1, -1, 0
		if d.Kind == AllFacets {
			labelling, first, last = bySide, 0, m.Dim()
		}
		if d.Labels == nil {
			room = m.NumCells() * (last - first + 1)
		}
		b := newTour(m, labelling, neighbours, room)
		for cell := range m.NumCells() {
			if d.Labels == nil || d.selects(m.Region(cell)) {
				for side := first; side <= last; side++ {
					b.add(cell, side+1, side)
				}
			}
		}
		return b.finish()
	})
}

func (d *Domain) boundaryTour(neighbours bool) *tour {
	b := newTour(d.Mesh, byStop, neighbours, 0)
	for f := range d.Mesh.NumFacets() {
		if label := d.Mesh.FacetLabel(f); d.selects(label) {
			cell, side := d.Mesh.FacetCell(f)
			b.add(cell, side, side)
			b.labels = append(b.labels, int32(label))
		}
	}
	return b.finish()
}

// quadrature returns the pass over a resolved domain without a level set.
func (d *Domain) quadrature(neighbours bool) *pass {
	p := &pass{tour: d.whole, weights: d.Rule.Weights}
	if p.tour == nil {
		p.tour = d.tour(neighbours)
	}
	for _, g := range p.groups {
		points := d.Rule.Points
		if g.side >= 0 {
			points = make([]fespace.Bary, len(points))
			for q, l := range d.Rule.Points {
				points[q] = onSide(d.Mesh.Dim(), g.side, l)
			}
		}
		p.points = append(p.points, points)
	}
	return p
}
