// Package errors stands in for the generic functions of the standard errors.
package errors

// AsType returns the first error in err's tree, depth first, that is an E or
// whose As method yields one.
func AsType[E error](err error) (E, bool) {
	var target, none E
	if search(err, &target) {
		return target, true
	}
	return none, false
}

//nolint:errorlint // this is the code that unwraps
func search[E error](err error, target *E) bool {
	for err != nil {
		if match, ok := err.(E); ok {
			*target = match
			return true
		}
		if convertible, ok := err.(interface{ As(any) bool }); ok && convertible.As(target) {
			return true
		}
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			for _, branch := range joined.Unwrap() {
				if search(branch, target) {
					return true
				}
			}
		}
		wrapper, ok := err.(interface{ Unwrap() error })
		if !ok {
			break
		}
		err = wrapper.Unwrap()
	}
	return false
}
