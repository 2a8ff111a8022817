// Package tetra makes tetrahedral meshes: of what a triangulated surface encloses,
// of the convex hull of points, and finer ones of a given mesh.
//
// It builds a Delaunay tetrahedralisation on exact predicates, recovers the surface
// by flips and Steiner points, refines to bounds on volume and shape, and removes
// slivers. Every result is checked before it is returned, and the same input gives
// the same mesh.
package tetra

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh"
)

// The faults that errors wrap. Their messages say where the fault is.
var (
	ErrOpen       = errors.New("the surface is open")
	ErrIntersects = errors.New("the surface cuts itself")
	ErrFailed     = errors.New("no mesh was found")
)

// Region describes the part of the domain that holds a point.
type Region struct {
	Point     mesh.Point
	Label     int32
	MaxVolume float64 // of its cells; no bound unless positive
}

// Options control Fill and Refine. With the zero value, vertices are added only to
// recover the surface and to remove slivers.
type Options struct {
	Holes   []mesh.Point // a point in each enclosed part that Fill leaves empty
	Regions []Region
	// NumberRegions makes Fill number the parts that Regions does not name, upwards
	// from the greatest label there. Otherwise they have OtherRegion.
	NumberRegions bool
	OtherRegion   int32
	// KeepSurface forbids new vertices on the triangles.
	KeepSurface bool

	MaxVolume float64           // of any cell; no bound unless positive
	MaxAreas  map[int32]float64 // of the facets of each label
	// RadiusEdge is the ratio of circumradius to shortest edge above which a cell is
	// refined, where the surface allows. It is 0, for none, or at least 1.
	RadiusEdge float64
	// MinDihedral is the angle, in degrees, below which a cell is improved if that is
	// possible. Values under 20 count as 20.
	MinDihedral float64
}

// Result is a mesh and what it does not meet of the request.
type Result struct {
	Mesh     *mesh.Mesh
	Warnings []string
}

func (o Options) check() error {
	numbers := []float64{o.MaxVolume, o.RadiusEdge, o.MinDihedral}
	for _, p := range o.Holes {
		numbers = append(numbers, p[:]...)
	}
	for _, r := range o.Regions {
		numbers = append(append(numbers, r.MaxVolume), r.Point[:]...)
	}
	for _, area := range o.MaxAreas {
		numbers = append(numbers, area)
	}
	switch {
	case slices.ContainsFunc(numbers, math.IsNaN):
		return errors.New("a bound, or a point of a hole or region, is not a number")
	case o.RadiusEdge != 0 && o.RadiusEdge < 1:
		return fmt.Errorf("the ratio of radius to edge must be at least 1, not %g", o.RadiusEdge)
	case o.MinDihedral > 70:
		return fmt.Errorf("no tetrahedron has all its dihedral angles above %g degrees", o.MinDihedral)
	}
	return nil
}

// Fill meshes what a surface of triangles encloses. The triangles, which need not be
// oriented alike, become the facets, with their labels; inner ones may branch and
// have free edges. Vertices that coincide exactly are merged.
func Fill(ctx context.Context, surface *mesh.Mesh, opt Options) (Result, error) {
	if surface == nil || surface.Dim() != 2 || surface.SpaceDim() != 3 {
		return Result{}, errors.New("a surface of triangles in space is needed")
	}
	if err := opt.check(); err != nil {
		return Result{}, err
	}
	m := newMesher(ctx, opt)
	if err := m.loadSurface(surface); err != nil {
		return Result{}, err
	}
	corner := int32(len(m.points))
	m.weigh()
	m.enclose()
	if err := m.triangulate(); err != nil {
		return Result{}, err
	}
	splits, err := m.recoverSurface()
	if err != nil {
		return Result{}, err
	}
	m.lifts = nil
	if err := m.carve(corner); err != nil {
		return Result{}, err
	}
	if opt.KeepSurface {
		if err := m.restoreSurface(splits); err != nil {
			return Result{}, err
		}
	}
	m.nameRegions()
	return m.finish()
}

// Refine returns a finer mesh of the domain of a mesh of tetrahedra, with the same
// regions and labels but for those that opt.Regions renames. Inner vertices may move.
// If maxVolumes is not nil, it bounds the new cells whose centre is in each old one;
// an entry that is not positive is no bound.
func Refine(ctx context.Context, old *mesh.Mesh, maxVolumes []float64, opt Options) (Result, error) {
	switch {
	case old == nil || old.Dim() != 3:
		return Result{}, errors.New("a mesh of tetrahedra is needed")
	case maxVolumes != nil && len(maxVolumes) != old.NumCells():
		return Result{}, fmt.Errorf("there are %d bounds for %d tetrahedra", len(maxVolumes), old.NumCells())
	case slices.ContainsFunc(maxVolumes, math.IsNaN):
		return Result{}, errors.New("a bound on volumes is not a number")
	case len(opt.Holes) > 0:
		return Result{}, errors.New("holes cannot be made while refining")
	}
	if err := errors.Join(opt.check(), old.CheckConforming()); err != nil {
		return Result{}, err
	}
	opt.NumberRegions = false
	m := newMesher(ctx, opt)
	if err := m.loadVolume(old, maxVolumes); err != nil {
		return Result{}, err
	}
	return m.finish()
}

// ConvexHull returns the Delaunay tetrahedralisation of points, less repeated ones,
// with the given region and label of the boundary. Cells that are flat to within
// rounding are flipped away or peeled off.
func ConvexHull(ctx context.Context, points []mesh.Point, region, label int32) (*mesh.Mesh, error) {
	if len(points) < 4 {
		return nil, fmt.Errorf("a convex hull needs at least 4 points, not %d", len(points))
	}
	m := newMesher(ctx, Options{})
	if _, err := m.loadPoints(len(points), func(v int) (mesh.Point, int) { return points[v], 0 }); err != nil {
		return nil, err
	}
	if err := m.triangulate(); err != nil {
		return nil, err
	}
	m.zones = []zone{{region, bound(0)}}
	whole := m.totalVolume()
	if m.removeFlatCells(); !(m.totalVolume() >= (1-1e-6)*whole) {
		return nil, errors.New("the points lie too nearly in one plane for a convex hull; stretch them across it first")
	}
	for k := range m.living {
		for i, n := range m.cells[k].next {
			if f := side(m.cells[k].v, i); n == none {
				m.addTriangle(triangle{v: f, label: label})
				m.labels[f[0]], m.labels[f[1]], m.labels[f[2]] = label, label, label
			}
		}
	}
	for k := range m.living {
		if m.quality(m.cells[k].v) < flatQuality {
			m.insertForQuality(k)
		}
	}
	return m.export()
}

func (m *mesher) totalVolume() (total float64) {
	for k := range m.living {
		total += m.volume(m.cells[k].v)
	}
	return total
}

// flatQuality is the quality below which a cell is flat but for rounding.
const flatQuality = 1e-10

func (m *mesher) removeFlatCells() {
	for changed := true; changed; {
		changed = false
		m.discard(func(c *cell) bool {
			peel := slices.Contains(c.next[:], none) && m.quality(c.v) < flatQuality
			changed = changed || peel
			return peel
		})
		for k := range m.living {
			changed = m.quality(m.cells[k].v) < flatQuality && m.flipForQuality(k) || changed
		}
	}
}

func (m *mesher) warnf(format string, args ...any) {
	m.warnings = append(m.warnings, fmt.Sprintf(format, args...))
}

func (m *mesher) finish() (Result, error) {
	if err := m.refineAreas(); err != nil {
		return Result{}, err
	}
	// Removing a sliver can cost a cell its bound on volume, which a second round restores.
	count, most := 1, 1.0
	for round := 0; round < 3 && count > 0; round++ {
		if err := m.refine(); err != nil {
			return Result{}, err
		}
		if err := m.improve(); err != nil {
			return Result{}, err
		}
		for k := range m.living {
			if m.oversize(m.cells[k].shape) {
				m.shrinkCell(k)
			}
		}
		m.opt.RadiusEdge, count, most = 0, 0, 1
		for k := range m.living {
			if s := m.cells[k].shape; m.oversize(s) {
				count, most = count+1, max(most, m.excess([]shape{s}))
			}
		}
		if m.opt.KeepSurface && count > len(m.cells)/200 {
			break // it is the surface that holds them so large
		}
	}
	if count > 0 {
		m.warnf("%d tetrahedra exceed their bound on volume, by a factor of up to %.3g: the surface is too coarse for it", count, most)
	}
	result, err := m.export()
	return Result{result, m.warnings}, err
}
