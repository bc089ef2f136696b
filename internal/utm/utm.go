// Package utm projects WGS84 positions to Universal Transverse Mercator. Angles are in degrees,
// distances in km, and callers check the arguments.
package utm

import "math"

const (
	radius     = 6378.137
	flattening = 1 / 298.257223563
	n          = flattening / (2 - flattening)
	meridian   = 0.9996 * radius * (1 + n*n/4 + n*n*n*n/64) / (1 + n)
	radian     = math.Pi / 180
)

// krueger holds the coefficients of Krüger's series, to the fourth power of n.
var krueger = [4]float64{
	n * (1.0/2 + n*(-2.0/3+n*(5.0/16+n*41.0/180))),
	n * n * (13.0/48 + n*(-3.0/5+n*557.0/1440)),
	n * n * n * (61.0/240 - n*103.0/140),
	n * n * n * n * 49561.0 / 161280,
}

// Zone returns the zone, from 1 to 60, that holds a longitude.
func Zone(lon float64) int { return int(math.Floor(math.Remainder(lon, 360)/6)+30)%60 + 1 }

// Offset returns how far east of a zone's central meridian a longitude lies, from −180 to 180.
func Offset(lon float64, zone int) float64 { return math.Remainder(lon-float64(6*zone-183), 360) }

// Project returns a position in the given zone, which need not be the one that holds it.
func Project(lon, lat float64, zone int, south bool) (easting, northing float64) {
	eccentricity := math.Sqrt(flattening * (2 - flattening))
	sinLon, cosLon := math.Sincos(Offset(lon, zone) * radian)
	sinLat := math.Sin(lat * radian)
	t := math.Sinh(math.Atanh(sinLat) - eccentricity*math.Atanh(eccentricity*sinLat))
	xi, zeta := math.Atan2(t, cosLon), math.Atanh(sinLon/math.Hypot(1, t))
	x, y := zeta, xi
	for j, c := range krueger {
		k := float64(2 * (j + 1))
		sin, cos := math.Sincos(k * xi)
		x += c * cos * math.Sinh(k*zeta)
		y += c * sin * math.Cosh(k*zeta)
	}
	easting, northing = 500+meridian*x, meridian*y
	if south {
		northing += 10000
	}
	return easting, northing
}

// Centre returns the direction of the sum of the positions' unit vectors: for two, the midpoint
// of the great circle between them. It is right across the date line.
func Centre(lons, lats []float64) (lon, lat float64) {
	var x, y, z float64
	for i := range lons {
		sinLon, cosLon := math.Sincos(lons[i] * radian)
		sinLat, cosLat := math.Sincos(lats[i] * radian)
		x, y, z = x+cosLat*cosLon, y+cosLat*sinLon, z+sinLat
	}
	return math.Atan2(y, x) / radian, math.Atan2(z, math.Hypot(x, y)) / radian
}

// Distance returns the great-circle distance between two positions, on a sphere.
func Distance(lon1, lat1, lon2, lat2 float64) float64 {
	a, b := math.Sin((lat2-lat1)*radian/2), math.Sin((lon2-lon1)*radian/2)
	return 2 * radius * math.Asin(min(1, math.Sqrt(a*a+math.Cos(lat1*radian)*math.Cos(lat2*radian)*b*b)))
}
