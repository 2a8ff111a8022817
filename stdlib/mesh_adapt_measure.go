package stdlib

import (
	"maps"
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/mesh"
)

func measuresByRegion(m *mesh.Mesh) map[int]float64 {
	measures := map[int]float64{}
	for k := range m.NumCells() {
		measures[m.Region(k)] += m.CellMeasure(k)
	}
	return measures
}

// reportReshaping warns if adaptation has changed the measure of a region by more than rounding
// a coarse boundary explains. The parameter is the one that sets the angle of corners and ridges.
func reportReshaping(call *interp.Call, before, after *mesh.Mesh, parameter string) {
	const most = 0.2
	if before == after {
		return
	}
	what := "area"
	if before.Dim() == 3 {
		what = "volume"
	}
	old, now := measuresByRegion(before), measuresByRegion(after)
	for _, region := range slices.Sorted(maps.Keys(old)) {
		if change := now[region]/old[region] - 1; math.Abs(change) > most {
			call.Warnf("the %s of region %d changes by %+.0f%%, since its boundary is taken for a smooth one; a smaller %s= keeps its folds", what, region, 100*change, parameter)
			return
		}
	}
}
