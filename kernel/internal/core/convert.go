package core

import "reflect"

// conversion is yaegi's hook for T(x). Left to itself, yaegi allocates, and goes
// through 64 bits, which rounds twice and overflows differently from compiled code.
func conversion(from, to reflect.Type) func(src, dest reflect.Value) {
	switch zero := reflect.Zero(from); {
	case zero.CanInt():
		return convertNumber(reflect.Value.Int, to)
	case zero.CanUint():
		return convertNumber(reflect.Value.Uint, to)
	case zero.CanFloat():
		return convertNumber(reflect.Value.Float, to)
	default:
		return nil
	}
}

func convertNumber[N int64 | uint64 | float64](get func(reflect.Value) N, to reflect.Type) func(src, dest reflect.Value) {
	switch to.Kind() {
	case reflect.Float64:
		return func(src, dest reflect.Value) { dest.SetFloat(float64(get(src))) }
	case reflect.Float32:
		return func(src, dest reflect.Value) { dest.SetFloat(float64(float32(get(src)))) }
	case reflect.Int, reflect.Int64:
		return func(src, dest reflect.Value) { dest.SetInt(int64(get(src))) }
	case reflect.Int8, reflect.Int16, reflect.Int32:
		return func(src, dest reflect.Value) { dest.SetInt(int64(int32(get(src)))) }
	case reflect.Uint8, reflect.Uint16:
		return func(src, dest reflect.Value) { dest.SetUint(uint64(int32(get(src)))) }
	case reflect.Uint32:
		return func(src, dest reflect.Value) { dest.SetUint(uint64(uint32(get(src)))) }
	default:
		return func(src, dest reflect.Value) { dest.SetUint(uint64(get(src))) }
	}
}
