package form

import (
	"math"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

// Quantity is a geometric property of a point.
type Quantity uint8

// The quantities of a cell are 0 at a free point, and those of a facet are 0 at
// a point that is on none, except that a missing index is −1. A free point that
// [Point.At] has made keeps the quantities of the point that it was made from.
const (
	X Quantity = iota
	Y
	Z
	NormalX // of the unit normal that leaves the cell, or that of a level set
	NormalY
	NormalZ
	Label
	Region
	CellIndex
	FacetIndex // which side of the cell the point is on
	CellMeasure
	CellDiameter // the length of the cell's longest edge
	FacetMeasure
	CellsOnFacet    // 1 on the boundary and 2 inside
	EdgeOrientation // ±1: the parity of the order of the facet's vertex numbers
	TriangleArea    // of the cell if that is a triangle, or of the face of a tetrahedron
	EdgeLength      // of the cell if that is a segment, or of the side of a triangle
	SurfaceNormalX  // of a triangle, the left-hand normal as in FreeFem; of a face, the one that leaves the cell
	SurfaceNormalY
	SurfaceNormalZ
	TangentX // the unit vector along a segment, or along the side of a triangle
	TangentY
	TangentZ
	numQuantities
)

// NoLabel is the label, in an integral over all facets, of those that have none.
const NoLabel = math.MinInt32

// Point is where an expression is evaluated. The zero Point is the origin, free.
type Point struct {
	X [3]float64
	// Mesh holds the point in Cell at Bary. It is nil if the point is free, and
	// then Cell, Facet and Bary mean nothing.
	Mesh *mesh.Mesh
	Cell int
	// Facet is the side of Cell on which the point lies, or −1.
	Facet  int
	Bary   fespace.Bary
	Normal [3]float64
	// Label is that of the facet in an integral over facets, and the region in
	// an integral over cells. In an interpolation it is that of the vertex or
	// the facet on which the point lies, or else 0.
	Label  int
	Region int
	// Outside says that X is off the mesh; Cell and Bary give its nearest point.
	Outside bool

	// job identifies the share of a parallel evaluation that the point belongs
	// to. A Probe drops its hints when it changes, so that what the Probe finds
	// does not depend on which shares its goroutine happened to get before.
	job *byte
	// origin is where a free point has been moved from.
	origin origin
}

// origin is a cell and one of its sides, or −1.
type origin struct {
	mesh        *mesh.Mesh
	cell, facet int32
}

// At returns the free point at x that is otherwise like p.
func (p *Point) At(x [3]float64) Point {
	free := Point{X: x, Cell: -1, Facet: -1, Normal: p.Normal, Label: p.Label, Region: p.Region, job: p.job, origin: p.origin}
	if p.Mesh != nil {
		free.origin = origin{p.Mesh, int32(p.Cell), int32(p.Facet)}
	}
	return free
}

// Geometry returns a quantity at p.
func (p *Point) Geometry(q Quantity) float64 {
	switch {
	case q <= Z:
		return p.X[q]
	case q <= NormalZ:
		return p.Normal[q-NormalX]
	case q == Label:
		return float64(p.Label)
	case q == Region:
		return float64(p.Region)
	case p.Mesh == nil && p.origin.mesh != nil:
		return cellQuantity(p.origin.mesh, int(p.origin.cell), int(p.origin.facet), q)
	case p.Mesh == nil && (q == CellIndex || q == FacetIndex):
		return -1
	case p.Mesh == nil:
		return 0
	}
	return cellQuantity(p.Mesh, p.Cell, p.Facet, q)
}

// cellQuantity returns one of the quantities from Region on.
func cellQuantity(m *mesh.Mesh, cell, side int, q Quantity) float64 {
	switch q {
	case Region:
		return float64(m.Region(cell))
	case CellIndex:
		return float64(cell)
	case FacetIndex:
		return float64(side)
	case CellMeasure:
		return m.CellMeasure(cell)
	case CellDiameter:
		return m.CellDiameter(cell)
	}
	switch {
	case q >= TriangleArea:
		return simplexQuantity(m, cell, side, q)
	case side < 0:
	case q == FacetMeasure:
		return sideMeasure(m, cell, side)
	case q == CellsOnFacet:
		return 1 + truth(m.Adjacency()[cell*(m.Dim()+1)+side] >= 0)
	case q == EdgeOrientation:
		return sideOrientation(m, cell, side)
	}
	return 0
}

// simplexQuantity returns a quantity of the current triangle or segment, be that the cell or its side.
func simplexQuantity(m *mesh.Mesh, cell, side int, q Quantity) float64 {
	dim := 2
	if q == EdgeLength || q >= TangentX {
		dim = 1
	}
	corners := []int{0, 1, 2}
	switch {
	case m.Dim() == dim && q <= EdgeLength:
		return m.CellMeasure(cell)
	case m.Dim() == dim:
	case m.Dim() != dim+1 || side < 0:
		return 0
	case q <= EdgeLength:
		return sideMeasure(m, cell, side)
	case dim == 2:
		return m.SideNormal(cell, side)[q-SurfaceNormalX]
	default:
		corners = mesh.SideVertices(2, side)
	}
	edge := func(i int) (e [3]float64) {
		from, to := m.Vertex(int(m.Cell(cell)[corners[0]])), m.Vertex(int(m.Cell(cell)[corners[i]]))
		return [3]float64{to[0] - from[0], to[1] - from[1], to[2] - from[2]}
	}
	v, axis := edge(1), q-TangentX
	if dim == 2 {
		w := edge(2)
		v, axis = [3]float64{w[1]*v[2] - w[2]*v[1], w[2]*v[0] - w[0]*v[2], w[0]*v[1] - w[1]*v[0]}, q-SurfaceNormalX
	}
	return v[axis] / math.Sqrt(v[0]*v[0]+v[1]*v[1]+v[2]*v[2])
}

// OtherSide returns p as a point of the cell across its facet, or p itself and
// false if there is none. The normal and the label stay those of p.
func (p *Point) OtherSide() (Point, bool) {
	other := *p
	if p.Mesh == nil || p.Facet < 0 {
		return other, false
	}
	cell, side := p.Mesh.Neighbour(p.Cell, p.Facet)
	if cell < 0 {
		return other, false
	}
	other.Cell, other.Facet, other.Region = cell, side, p.Mesh.Region(cell)
	other.Bary = mirrorOf(p.Mesh, p.Cell, cell, side).apply(p.Bary)
	return other, true
}

// enter moves p to a location of m.
func (p *Point) enter(m *mesh.Mesh, at *mesh.Location) {
	p.Mesh, p.Cell, p.Facet, p.Bary, p.Outside = m, at.Cell, -1, at.Bary, at.Outside
	p.X, p.Region = m.PointAt(at.Cell, at.Bary), m.Region(at.Cell)
}

func (p *Point) location() mesh.Location {
	return mesh.Location{Cell: p.Cell, Bary: p.Bary, Outside: p.Outside}
}
