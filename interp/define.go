package interp

import (
	"reflect"

	"github.com/ritzfem/ritz/fespace/form"
)

// Builtin is the one declaration of something that scripts can use: a function,
// an operator, a member, a constant, a type or a conversion. The checker and
// the help both read it.
//
// Declarations of one name are overloads. Besides identifiers, a name can be
//
//	"+", "<<", "'", "?:", ...  an operator, unary or binary by its parameters
//	"=", "+=", ...             assignment into the first parameter
//	".n"                       the member a.n, or the method a.n(...)
//	"()", "[]"                 a(...) and a[...], with a as first parameter
//	".diag=", "()="            a.diag = v and a(...) = v, with v as last parameter
//	"real[int]"                the constructor of a type: T v(...) and T v = ...
//
// The Go type of a parameter says what it accepts:
//
//	bool, int, float64, complex128, string, *mesh.Mesh, *value.Array[float64], ...
//	                 a value of that script type, after implicit conversion
//	*int, *float64, *complex128, *bool, *string
//	                 a variable, by reference
//	[]T              a list [a, b, ...] of T, or less readily an array of T; read-only
//	func(...) (R, error)
//	                 a script function, to be called from one goroutine; its result is borrowed
//	Formula, Optional[T], Variable[T], and structs that embed Tuple or OneOf
//	                 see those types
//
// A result is a value of a script type, or Void.
type Builtin struct {
	name, help string
	kind       builtinKind
	params     func() []param // lazily, since reflection costs start-up time
	result     reflect.Type
	effects    effects
	mutates    bool
	forces     bool // the conversion is that of Deferred
	rule       Rule
	hasCut     bool

	// compile builds the node of a call.
	compile func(site callSite) evaluator
	// install enters a declaration that is not a function in the library.
	install func(*library)
	// intrinsic checks a call itself. It returns nil to leave it to the overloads.
	intrinsic intrinsic
	usage     string
}

type builtinKind int

const (
	kindFunction builtinKind = iota
	kindValue
	kindType
	kindConversion
	kindPlugin
)

// Void is the result of a builtin that has none.
type Void struct{}

// Define declares a builtin whose parameters are the fields of the struct A, as
// their tags say; embedded structs lend theirs.
//
//	arg:"name"           positional
//	arg:"name,optional"  positional, and may be left out
//	arg:"name,variadic"  a slice that takes the remaining positional arguments
//	named:"name,alias"   given as name=value
//	help:"text"
//
// A parameter that is left out has its value in defaults. An error from body
// becomes a run-time error at the call. The builtin is taken to have side
// effects unless it is marked Pure.
//
//go:noinline
func Define[A, R any](name, help string, defaults A, body func(*Call, A) (R, error)) Builtin {
	return Builtin{
		name: name, help: help, result: reflect.TypeFor[R](), effects: impure,
		params: func() []param { return structParams(reflect.TypeFor[A]()) },
		compile: func(site callSite) evaluator {
			args := bindStruct(site, defaults)
			return represent(func(f *frame) R {
				call := Call{frame: f, pos: site.pos}
				result, err := body(&call, args(f))
				f.check(site.pos, err)
				return result
			})
		},
	}
}

// Func1 declares a builtin of one parameter that is called without reflection.
// Like those of Func2, Func3 and the Checked forms, it is taken to be pure, and
// so may run on several goroutines, unless it is an assignment or is marked
// Mutates or Impure.
//
//go:noinline
func Func1[A, R any](name, help string, fn func(A) R) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a := codeOf[A](site.operands[0])
		return represent(func(f *frame) R { return fn(a(f)) })
	}, reflect.TypeFor[A]())
}

// Func2 is Func1 for two parameters.
//
//go:noinline
func Func2[A, B, R any](name, help string, fn func(A, B) R) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a, b := codeOf[A](site.operands[0]), codeOf[B](site.operands[1])
		return represent(func(f *frame) R { return fn(a(f), b(f)) })
	}, reflect.TypeFor[A](), reflect.TypeFor[B]())
}

// Func3 is Func1 for three parameters.
//
//go:noinline
func Func3[A, B, C, R any](name, help string, fn func(A, B, C) R) Builtin {
	return Checked3(name, help, func(a A, b B, c C) (R, error) { return fn(a, b, c), nil })
}

// Checked1 is Func1 for a function that can fail.
//
//go:noinline
func Checked1[A, R any](name, help string, fn func(A) (R, error)) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a := codeOf[A](site.operands[0])
		return represent(func(f *frame) R {
			result, err := fn(a(f))
			f.check(site.pos, err)
			return result
		})
	}, reflect.TypeFor[A]())
}

// Checked2 is Checked1 for two parameters.
//
//go:noinline
func Checked2[A, B, R any](name, help string, fn func(A, B) (R, error)) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a, b := codeOf[A](site.operands[0]), codeOf[B](site.operands[1])
		return represent(func(f *frame) R {
			result, err := fn(a(f), b(f))
			f.check(site.pos, err)
			return result
		})
	}, reflect.TypeFor[A](), reflect.TypeFor[B]())
}

// Checked3 is Checked1 for three parameters.
//
//go:noinline
func Checked3[A, B, C, R any](name, help string, fn func(A, B, C) (R, error)) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a, b, c := codeOf[A](site.operands[0]), codeOf[B](site.operands[1]), codeOf[C](site.operands[2])
		return represent(func(f *frame) R {
			result, err := fn(a(f), b(f), c(f))
			f.check(site.pos, err)
			return result
		})
	}, reflect.TypeFor[A](), reflect.TypeFor[B](), reflect.TypeFor[C]())
}

// Checked4 is Checked1 for four parameters.
//
//go:noinline
func Checked4[A, B, C, D, R any](name, help string, fn func(A, B, C, D) (R, error)) Builtin {
	return plain(name, help, reflect.TypeFor[R](), func(site callSite) evaluator {
		a, b := codeOf[A](site.operands[0]), codeOf[B](site.operands[1])
		c, d := codeOf[C](site.operands[2]), codeOf[D](site.operands[3])
		return represent(func(f *frame) R {
			result, err := fn(a(f), b(f), c(f), d(f))
			f.check(site.pos, err)
			return result
		})
	}, reflect.TypeFor[A](), reflect.TypeFor[B](), reflect.TypeFor[C](), reflect.TypeFor[D]())
}

//go:noinline
func plain(name, help string, result reflect.Type, compile func(callSite) evaluator, types ...reflect.Type) Builtin {
	return Builtin{
		name: name, help: help, result: result, compile: compile,
		params: func() []param {
			params := make([]param, len(types))
			for i, t := range types {
				params[i] = param{goType: t}
			}
			return params
		},
	}
}

// Pure marks a builtin that changes nothing and may run on several goroutines.
func (b Builtin) Pure() Builtin {
	b.effects &^= impure
	return b
}

// Impure marks a builtin with side effects, such as output.
func (b Builtin) Impure() Builtin {
	b.effects |= impure
	return b
}

// Mutates marks a builtin whose only side effect is on its first parameter.
func (b Builtin) Mutates() Builtin {
	b.effects &^= impure
	b.mutates = true
	return b
}

// UsesPoint marks a builtin that reads Call.Point.
func (b Builtin) UsesPoint() Builtin {
	b.effects |= usesPoint
	return b
}

// Rule writes a scalar builtin into an integrand graph. Without one the builtin
// is called at each point, which is slower and cannot be differentiated.
type Rule func(g *form.Graph, args []Symbolic) Symbolic

// WithRule gives a scalar builtin its Rule.
func (b Builtin) WithRule(rule Rule) Builtin {
	b.rule = rule
	return b
}

// WithBranchCut marks a builtin whose Rule gives another result for −0 than for 0.
func (b Builtin) WithBranchCut() Builtin {
	b.hasCut = true
	return b
}

// WithOp gives a real builtin the Rule that applies op to its arguments.
func (b Builtin) WithOp(op form.Op) Builtin {
	return b.WithRule(func(g *form.Graph, args []Symbolic) Symbolic {
		nodes := make([]form.Node, len(args))
		for i, a := range args {
			nodes[i] = a.Re
		}
		return Symbolic{Re: g.Apply(op, nodes...)}
	})
}

// Constant declares a named value.
func Constant[T any](name, help string, v T) Builtin {
	return LazyConstant(name, help, func() T { return v })
}

// LazyConstant declares a named value that is computed only if a script names it.
func LazyConstant[T any](name, help string, compute func() T) Builtin {
	return Builtin{name: name, help: help, kind: kindValue, result: reflect.TypeFor[T](), install: func(lib *library) {
		lib.values[name] = func(*checker) *expr {
			v := compute()
			e := &expr{typ: lib.typeOf(reflect.TypeFor[T]()), code: represent(func(*frame) T { return v })}
			e.constant = e.typ.scalar()
			return e
		}
	}}
}

// Global declares a variable that scripts can read and assign, stored at p.
func Global[T bool | int | float64 | string](name, help string, p *T) Builtin {
	return Builtin{name: name, help: help, kind: kindValue, result: reflect.TypeFor[T](), install: func(lib *library) {
		lib.values[name] = func(*checker) *expr { return staticVariable(lib.typeOf(reflect.TypeFor[T]()), p) }
	}}
}

// DefineType gives the Go type T a script name, which messages use. With a zero
// function, which gives the value of a variable without initialiser, scripts can
// declare variables of it. Assignment to one uses the "=" builtins; where there
// is none for T it replaces the value. A value that is an io.Closer is closed at
// the end of its variable's block.
//
//go:noinline
func DefineType[T any](name, help string, zero func() T) Builtin {
	return Builtin{name: name, help: help, kind: kindType, install: func(lib *library) {
		lib.addType(objectType(name, zero))
	}}
}

// Conversion declares an implicit conversion. At most one applies to an operand.
//
//go:noinline
func Conversion[A, B any](fn func(A) (B, error)) Builtin {
	b := Checked1("", "", fn)
	b.kind = kindConversion
	return b
}

// Deferred declares that a result of type A stands for the B that force computes
// from it. Scripts see only the B, but a builtin that takes an A is preferred to
// one that takes a B, and can do the work its own way: in place, for instance.
func Deferred[A, B any](force func(A) (B, error)) Builtin {
	b := Conversion(force)
	b.forces = true
	return b
}

// Plugin declares that load "name" succeeds.
func Plugin(name, help string) Builtin {
	return Builtin{name: name, help: help, kind: kindPlugin, install: func(lib *library) { lib.plugins[name] = true }}
}
