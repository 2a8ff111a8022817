package mesh

import "slices"

// distinctSimplices renames the vertices of simplices, unless number is nil, and leaves
// out those with a repeated vertex and those already met; with dropShared, their first copy too.
func distinctSimplices(vertices, labels, number []int32, dropShared bool) (keptVertices, keptLabels []int32) {
	if len(labels) == 0 {
		return nil, nil
	}
	width, renamed := len(vertices)/len(labels), slices.Clone(vertices)
	for i, v := range vertices {
		if number != nil {
			renamed[i] = number[v]
		}
	}
	first, dropped := make(map[[4]int32]int32, len(labels)), make([]bool, len(labels))
	for i := range labels {
		var key [4]int32
		copy(key[:], renamed[i*width:][:width])
		slices.Sort(key[:width])
		if j, seen := first[key]; seen {
			dropped[i], dropped[j] = true, dropped[j] || dropShared
			continue
		}
		first[key] = int32(i)
		dropped[i] = len(slices.Compact(key[:width])) < width
	}
	keptVertices, keptLabels = renamed[:0], make([]int32, 0, len(labels))
	for i, label := range labels {
		if !dropped[i] {
			keptVertices, keptLabels = append(keptVertices, renamed[i*width:][:width]...), append(keptLabels, label)
		}
	}
	return keptVertices, keptLabels
}

// dropLooseFacets removes the facets that are the side of no cell.
func (d *Data) dropLooseFacets() {
	sides, old := d.sidesAmongFacetVertices(), *d
	d.Facets, d.FacetLabels = nil, nil
	for f, label := range old.FacetLabels {
		if _, ok := sides[sorted(old.paddedFacet(f))]; ok {
			d.addFacet(old.facet(f), label)
		}
	}
}

// dropUnusedVertices removes the vertices of no cell. It renumbers Cells and Facets in place.
func (d *Data) dropUnusedVertices() {
	old, number := *d, make([]int32, len(d.VertexLabels))
	for _, v := range d.Cells {
		number[v] = 1
	}
	d.Coords, d.VertexLabels = nil, nil
	for v, used := range number {
		if used != 0 {
			number[v] = d.addVertex(old.point(int32(v)), old.VertexLabels[v])
		}
	}
	for _, list := range [][]int32{d.Cells, d.Facets} {
		for i, v := range list {
			list[i] = number[v]
		}
	}
}
