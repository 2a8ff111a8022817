package stdlib

import (
	"errors"
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/meshio"
)

type meditArgs struct {
	Title  string                `arg:"title"`
	Items  []plotItem            `arg:"items,variadic" help:"a mesh, and the fields to draw on it"`
	Viewer string                `named:"meditff" help:"reported and ignored: the built-in viewer is used"`
	Save   string                `named:"save" help:"a file that receives the fields, as from savesol; those of several meshes follow one another"`
	Order  int                   `named:"order" help:"for save=, 1 for values at vertices (the default), 0 at barycentres"`
	Wait   interp.Optional[bool] `named:"wait" help:"pause until the user goes on, if the viewer is open"`
}

var errNothingToSave = errors.New("save= needs a mesh, and then fields on it")

// save obeys save=.
func (a meditArgs) save(env *Env, call *interp.Call) error {
	call.Ignored("names a program, and ritz has its own viewer", map[string]bool{"meditff": a.Viewer != ""})
	if a.Save == "" {
		return nil
	}
	if err := env.allow(a.Save); err != nil {
		return err
	}
	if len(a.Items) == 0 {
		return errNothingToSave
	}
	var all mesh.Data // the meshes side by side
	var fields []meshio.Field
	for items := a.Items; len(items) > 0; {
		m, end := items[0].Mesh.Mesh, 1
		for end < len(items) && items[end].Mesh.Mesh == nil {
			end++
		}
		if m == nil || end == 1 {
			return errNothingToSave
		}
		more, err := a.sample(call, m, items[1:end])
		if err != nil {
			return err
		}
		if fields == nil {
			fields, all.Dim, all.SpaceDim = more, m.Dim(), m.SpaceDim()
		} else if all.Dim != m.Dim() || all.SpaceDim != m.SpaceDim() || !appendValues(fields, more) {
			return errors.New("save= needs meshes of one type, each followed by the same kinds of fields")
		}
		first := int32(len(all.Coords) / all.SpaceDim)
		all.Coords = append(all.Coords, m.Data().Coords...)
		for _, v := range m.Data().Cells {
			all.Cells = append(all.Cells, first+v)
		}
		items = items[end:]
	}
	m, err := mesh.New(all)
	if err != nil {
		return err
	}
	return meshio.WriteSol(a.Save, m, fields)
}

// appendValues continues each field with the same one of more, and reports whether they are alike.
func appendValues(fields, more []meshio.Field) bool {
	if !slices.EqualFunc(fields, more, func(f, g meshio.Field) bool { return f.Components == g.Components }) {
		return false
	}
	for i := range fields {
		fields[i].Values = slices.Concat(fields[i].Values, more[i].Values)
	}
	return true
}

func (a meditArgs) sample(call *interp.Call, m *mesh.Mesh, items []plotItem) ([]meshio.Field, error) {
	fields := make([]meshio.Field, len(items))
	for i, item := range items {
		var err error
		switch {
		case item.Field != nil:
			fields[i], err = sampleFunctions(call, m, a.Order, item.Field)
		case len(item.Vector) > 0:
			fields[i], err = sampleFunctions(call, m, a.Order, item.Vector...)
		case item.Formula.Set || len(item.Formulas) > 0:
			fields[i], err = savedField{Scalar: item.Formula, Components: item.Formulas}.sample(call, m, a.Order)
		default:
			err = errors.New("save= takes real scalars, vectors and symmetric matrices")
		}
		if err != nil {
			return nil, err
		}
	}
	return fields, nil
}

func sampleFunctions(call *interp.Call, m *mesh.Mesh, order int, components ...*value.Field[float64]) (meshio.Field, error) {
	g := form.NewGraph()
	nodes := make([]form.Node, len(components))
	for i, u := range components {
		space, dofs, err := u.Dofs()
		if err != nil {
			return meshio.Field{}, err
		}
		nodes[i] = g.Field(form.Field{Space: space, Values: dofs.Values()}, u.Component, fespace.Value)
	}
	return sampleNodes(call, m, order, g, nodes)
}
