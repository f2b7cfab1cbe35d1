package lower

// The checker has folded each constant expression and given it its final type.
// Yaegi gets that value, never the expression.
//
//	var h float64 = 1/2             h = K // float64(0)

import (
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"github.com/queuebook/queuebook/kernel/internal/source"
)

func (f *function) literal(c constant.Value, t types.Type) value {
	v := reflect.New(f.table.Static(t)).Elem()
	setConstant(v, c)
	return f.constant(reflect.ValueOf(v.Interface())).as(t)
}

// setConstant stores c in v. Only a cell's last expression can be too large for its default type.
func setConstant(v reflect.Value, c constant.Value) {
	fits := true
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case kind == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		var n int64
		n, fits = constant.Int64Val(constant.ToInt(c))
		v.SetInt(n)
	case v.CanUint():
		var n uint64
		n, fits = constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
	case v.CanFloat():
		x := rounded(c, kind == reflect.Float32)
		v.SetFloat(x)
		fits = x-x == 0
	default:
		c, single := constant.ToComplex(c), kind == reflect.Complex64
		v.SetComplex(complex(rounded(constant.Real(c), single), rounded(constant.Imag(c), single)))
	}
	if !fits {
		panic(source.CompileError(token.NoPos, "the constant %s overflows %s", c, v.Type()))
	}
}

func rounded(c constant.Value, single bool) float64 {
	x, _ := constant.Float64Val(constant.ToFloat(c))
	if single {
		narrow, _ := constant.Float32Val(constant.ToFloat(c))
		x = float64(narrow)
	}
	if x == 0 {
		return 0 // a constant is never a negative zero
	}
	return x
}
