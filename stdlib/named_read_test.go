package stdlib

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// unreadOptions are the named parameters that ask only for what ritz does in any case.
// The manual lists them.
var unreadOptions = []string{"fixedborder", "keepbackvertices", "structjacc", "structhess", "autostruct", "checkindex"}

// Each named parameter of each declaration is read by code that the builtin's own body reaches.
// That another builtin reads the same field of a shared struct does not count.
func TestEveryOptionIsRead(t *testing.T) {
	manual, err := os.ReadFile("../docs/freefem.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range unreadOptions {
		if !strings.Contains(string(manual), "`"+name+"=") {
			t.Errorf("the manual does not list %s=", name)
		}
	}
	src := loadSource(t)
	options := 0
	for _, d := range src.declarations() {
		read := src.fieldsReadFrom(d.body)
		for _, field := range namedFields(d.args) {
			if field.Pkg().Name() != "stdlib" { // the parameters of the sparse solvers, which interp reads and tests
				continue
			}
			if options++; !read[field.Pos()] && !slices.Contains(unreadOptions, field.name) {
				t.Errorf("%s: the builtin never reads %s=", src.files.Position(d.body.Pos()), field.name)
			}
		}
	}
	if options < 500 {
		t.Errorf("only %d options were found", options)
	}
}

// source is this package, type-checked.
type source struct {
	files  *token.FileSet
	syntax []*ast.File
	info   types.Info
	// code holds the body of each function, and what is assigned to each variable that holds one.
	code    map[token.Pos][]ast.Node
	methods map[string][]token.Pos
}

func loadSource(t *testing.T) *source {
	list := func(args ...string) []string {
		out, err := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...).Output()
		if err != nil {
			t.Fatalf("go list: %v", err)
		}
		return strings.Split(strings.TrimSpace(string(out)), "\n")
	}
	exports := map[string]string{}
	imports := list("-f", `{{join .Imports "\n"}}`, ".")
	for _, line := range list(append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, imports...)...) {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	s := &source{files: token.NewFileSet(), code: map[token.Pos][]ast.Node{}, methods: map[string][]token.Pos{}, info: types.Info{
		Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{},
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
	}}
	for _, name := range list("-f", `{{join .GoFiles "\n"}}`, ".") {
		file, err := parser.ParseFile(s.files, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		s.syntax = append(s.syntax, file)
	}
	config := types.Config{Importer: importer.ForCompiler(s.files, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(filepath.Clean(exports[path]))
	})}
	if _, err := config.Check("stdlib", s.files, s.syntax, &s.info); err != nil {
		t.Fatal(err)
	}
	s.each(s.index)
	return s
}

func (s *source) each(visit func(ast.Node)) {
	for _, file := range s.syntax {
		for n := range ast.Preorder(file) {
			visit(n)
		}
	}
}

func (s *source) index(n ast.Node) {
	switch n := n.(type) {
	case *ast.FuncDecl:
		s.code[n.Name.Pos()] = []ast.Node{n.Body}
		if n.Recv != nil {
			s.methods[n.Name.Name] = append(s.methods[n.Name.Name], n.Name.Pos())
		}
	case *ast.AssignStmt:
		for i, target := range n.Lhs {
			if name, ok := target.(*ast.Ident); ok && len(n.Lhs) == len(n.Rhs) && s.info.ObjectOf(name) != nil {
				if _, isFunc := s.info.TypeOf(n.Rhs[i]).(*types.Signature); isFunc {
					at := s.info.ObjectOf(name).Pos()
					s.code[at] = append(s.code[at], n.Rhs[i])
				}
			}
		}
	}
}

// declaration is a call of interp.Define, for one type of arguments.
type declaration struct {
	args types.Type
	body ast.Expr
}

func (s *source) declarations() (all []declaration) {
	s.each(func(n ast.Node) {
		call, ok := n.(*ast.CallExpr)
		if !ok || types.ExprString(call.Fun) != "interp.Define" {
			return
		}
		args := s.info.TypeOf(call.Args[2])
		param, generic := args.(*types.TypeParam)
		if !generic {
			all = append(all, declaration{args, call.Args[3]})
			return
		}
		for name, instance := range s.info.Instances {
			if f, ok := s.info.Uses[name].(*types.Func); ok && f.Signature().TypeParams().Len() > param.Index() && f.Signature().TypeParams().At(param.Index()) == param {
				all = append(all, declaration{instance.TypeArgs.At(param.Index()), call.Args[3]})
			}
		}
	})
	return all
}

type namedField struct {
	*types.Var
	name string
}

func namedFields(t types.Type) (fields []namedField) {
	record, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && i < record.NumFields(); i++ {
		if tag, named := reflect.StructTag(record.Tag(i)).Lookup("named"); named {
			name, _, _ := strings.Cut(tag, ",")
			fields = append(fields, namedField{record.Field(i), name})
		} else if record.Field(i).Embedded() {
			fields = append(fields, namedFields(record.Field(i).Type())...)
		}
	}
	return fields
}

// fieldsReadFrom returns where the fields are declared that root reads, or the code that it
// names. A method of an interface stands for all of that name. To be assigned is not to be read.
func (s *source) fieldsReadFrom(root ast.Node) map[token.Pos]bool {
	read, assigned := map[token.Pos]bool{}, map[ast.Expr]bool{}
	entered := map[token.Pos]bool{}
	var visit func(root ast.Node)
	enter := func(at token.Pos) {
		if !entered[at] {
			entered[at] = true
			for _, n := range s.code[at] {
				visit(n)
			}
		}
	}
	visit = func(root ast.Node) {
		for n := range ast.Preorder(root) {
			switch n := n.(type) {
			case *ast.AssignStmt:
				for _, target := range n.Lhs {
					assigned[target] = true
				}
			case *ast.SelectorExpr:
				if field, ok := s.info.Uses[n.Sel].(*types.Var); ok && !assigned[n] {
					read[field.Pos()] = true
				}
			case *ast.CallExpr:
				if types.ExprString(n.Fun) == "reflect.ValueOf" {
					for _, field := range namedFields(s.info.TypeOf(n.Args[0])) {
						read[field.Pos()] = true
					}
				}
			case *ast.Ident:
				if f, ok := s.info.Uses[n].(*types.Func); ok && f.Signature().Recv() != nil && types.IsInterface(f.Signature().Recv().Type()) {
					for _, at := range s.methods[n.Name] {
						enter(at)
					}
				} else if used := s.info.Uses[n]; used != nil {
					enter(used.Pos())
				}
			}
		}
	}
	visit(root)
	return read
}
