package classroom

import (
	"fmt"
	"os"
	"path/filepath"
)

// OpenAt is [Open] for the folder that the user named. With none it uses the configuration folder, or
// failing that a temporary one, which cleanUp removes. kept tells the user which.
func OpenAt(named string) (school *School, kept string, cleanUp func(), err error) {
	dir := named
	if dir == "" {
		dir, err = os.UserConfigDir()
		dir = filepath.Join(dir, "jointlot", "lab")
	}
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err == nil {
		school, err = Open(dir)
	}
	if err == nil || named != "" {
		return school, "Games are kept in " + dir + ".", func() {}, err
	}
	kept = fmt.Sprintf("Games will not survive a restart, because %v; give --dir to keep them.", err)
	if dir, err = os.MkdirTemp("", "jointlot-lab-"); err != nil {
		return nil, "", nil, err
	}
	school, err = Open(dir)
	return school, kept, func() { _ = os.RemoveAll(dir) }, err // the system clears its temporary folder in the end
}
