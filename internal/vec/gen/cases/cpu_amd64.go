//go:build !noasm

package vec

import "golang.org/x/sys/cpu"

// useAVX2 chooses the assembly at run time.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// outOfRange is where the assembly goes when an index is out of range.
//
//lint:ignore U1000 called from assembly
func outOfRange() { panic("vec: index out of range") }
