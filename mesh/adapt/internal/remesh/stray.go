package remesh

import "github.com/ritzfem/ritz/mesh/adapt/internal/skin"

// stray returns the distance from a face to the shape, as a share of the thickness of the wall there.
func (r *remesher) stray(f *skin.Face) float64 {
	if r.Patches[f.Patch].Flat {
		return 0
	}
	return r.Stray(r.nodes[f.V[0]].at, r.nodes[f.V[1]].at, r.nodes[f.V[2]].at, f.Near)
}

// greatestStray returns the greatest stray of some faces.
func (r *remesher) greatestStray(faces []int32) float64 {
	most := 0.0
	for _, k := range faces {
		most = max(most, r.stray(&r.Faces[k]))
	}
	return most
}

// keepsWalls reports whether the faces of r.moved stray by no more than Settings.MaxStray,
// or than those that they replace, whose greatest stray before returns.
func (r *remesher) keepsWalls(before func() float64) bool {
	most := 0.0
	for i := range r.moved {
		most = max(most, r.stray(&r.moved[i]))
	}
	return most <= r.MaxStray || most <= before()
}

// keepsBands is keepsWalls for a vertex of a curve, between two ridges, that goes to another parameter.
func (r *remesher) keepsBands(ridges [2]skin.Ridge, to float64) bool {
	stray := func(at float64) float64 {
		c := &r.Curves[ridges[0].Curve]
		return max(c.Stray(at, ridges[0].Params[1]), c.Stray(at, ridges[1].Params[1]))
	}
	after := stray(to)
	return after <= r.MaxStray || after <= stray(ridges[0].Params[0])
}
