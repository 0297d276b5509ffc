//go:build !linux

package outfile

import "os"

// keepACL does nothing: on these systems a file has the ACL that it inherits from its folder.
func keepACL(*os.File, string) error { return nil }
