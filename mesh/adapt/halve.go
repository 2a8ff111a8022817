package adapt

import (
	"slices"

	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/remesh"
	"github.com/ritzfem/ritz/mesh/adapt/internal/skin"
	"github.com/ritzfem/ritz/mesh/adapt/internal/space"
)

// splitInTwo halves every edge, and puts the new vertices of the curves on their
// shapes unless they are required or that would turn a triangle over.
func splitInTwo(m *mesh.Mesh, curves []curve, plans []plan) (*mesh.Mesh, []curve, error) {
	fine, err := m.Subdivide(2)
	if err != nil {
		return nil, nil, err
	}
	g, coords := newGraph(fine), slices.Clone(fine.Data().Coords)
	for i, c := range curves {
		halved := &curves[i]
		halved.vertices, halved.params = c.vertices[:1:1], c.params[:1:1]
		for j, b := range c.vertices[1:] {
			mid := g.middle(c.vertices[j], b)
			param := (c.params[j] + c.params[j+1]) / 2
			if p := c.shape.at(param); !plans[i].required {
				coords[2*mid], coords[2*mid+1] = p.X, p.Y
			}
			halved.vertices, halved.params = append(halved.vertices, mid, b), append(halved.params, param, c.params[j+1])
		}
	}
	if curved, err := fine.Move(2, coords); err == nil {
		fine = curved
	}
	return fine, curves, nil
}

// splitInTwo3 is splitInTwo in space. Frozen surfaces and curves keep their facets' shape, and a
// new vertex stays on its edge if a tetrahedron round it would lose most of its volume.
func splitInTwo3(m *mesh.Mesh, s *skin.Skin, settings *remesh.Settings) (*mesh.Mesh, *skin.Skin, error) {
	fine, err := m.Subdivide(2)
	if err != nil {
		return nil, nil, err
	}
	g, straight := newGraph(fine), fine.Data().Coords
	coords, frozen := slices.Clone(straight), []int32(nil)
	halved := &skin.Skin{Shape: s.Shape, Ridges: map[skin.Edge]skin.Ridge{}, Corners: s.Corners}
	for _, f := range s.Faces {
		a, b, c := f.V[0], f.V[1], f.V[2]
		mid := [3]int32{g.middle(b, c), g.middle(c, a), g.middle(a, b)}
		for _, f.V = range [4][3]int32{{a, mid[2], mid[1]}, {b, mid[0], mid[2]}, {c, mid[1], mid[0]}, mid} {
			halved.Faces = append(halved.Faces, f)
		}
		for _, v := range mid {
			if settings.Frozen[f.Patch] {
				frozen = append(frozen, v)
			} else if !s.Patches[f.Patch].Flat {
				setPoint(coords, v, s.Project(space.Vertex(fine, v), f.Near))
			}
		}
	}
	for e, r := range s.Ridges {
		v, param := g.middle(e[0], e[1]), (r.Params[0]+r.Params[1])/2
		halved.SetRidge(e[0], v, r.Curve, r.Params[0], param)
		halved.SetRidge(v, e[1], r.Curve, param, r.Params[1])
		if setPoint(coords, v, s.Curves[r.Curve].At(param)); settings.FrozenCurves[r.Curve] {
			frozen = append(frozen, v)
		}
	}
	fine, err = moveUnlessSquashed(fine, coords, frozen)
	return fine, halved, err
}
