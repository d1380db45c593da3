package meaning

// boundsRule is for the bounds of a time's cells, such as time_bnds. CF leaves
// their units and calendar to the coordinate that names them.
var boundsRule = rule{read: readBounds}

func readBounds(r *reading) error {
	shape, units := r.dataset.Shape, r.get("units")
	if len(shape) == 0 || shape[len(shape)-1] != 2 || !r.quantity() || !r.has("DIMENSION_LIST") {
		return nil
	}
	if _, _, isTime := cutSince(units.text()); !units.absent() && (!isTime || r.has("calendar")) {
		return nil
	}
	coordinate := r.boundedCoordinate()
	if coordinate == "" {
		return nil
	}
	if _, _, isTime := cutSince(attributeAt(r.file, coordinate, "units").text()); !isTime {
		return nil
	}
	for _, name := range []string{"units", "calendar"} {
		if inherited := attributeAt(r.file, coordinate, name); !r.has(name) && !inherited.absent() {
			r.byName[name] = &inherited
		}
	}
	return nil
}

// boundedCoordinate returns the path of the neighbour that names the dataset as
// its bounds, or "". It need not be a dimension: a satellite image has one time.
func (r *reading) boundedCoordinate() string {
	group, name := r.parentPath()
	links, _ := r.file.Links(group) // a group that cannot be listed names no bounds
	for _, link := range links {
		path := group + "/" + link.Name
		if attributeAt(r.file, path, "bounds").text() == name || attributeAt(r.file, path, "climatology").text() == name {
			return path
		}
	}
	return ""
}
