package s3

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const profiles = `[profile plain]
region = ap-south-1
endpoint_url = http://profile
[profile served]
endpoint_url = http://profile
services = mine
[services mine]
s3 =
  endpoint_url = http://profile-s3
`

// Nothing here connects: the URLs are only made.
func TestWhereAnObjectIsLookedFor(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	home := t.TempDir()
	t.Setenv("AWS_CONFIG_FILE", home+"/config")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", home+"/credentials")
	require.NoError(t, os.WriteFile(home+"/config", []byte(profiles), 0o600))
	for _, c := range []struct{ variables, bucket, want string }{
		{"", "b", "https://b.s3.us-east-1.amazonaws.com"},
		{"AWS_DEFAULT_REGION=eu-west-1", "a.b", "https://s3.eu-west-1.amazonaws.com/a.b"},
		{"AWS_REGION=cn-north-1 AWS_DEFAULT_REGION=eu-west-1", "b", "https://b.s3.cn-north-1.amazonaws.com.cn"},
		{"AWS_USE_FIPS_ENDPOINT=true AWS_USE_DUALSTACK_ENDPOINT=true", "b", "https://b.s3-fips.dualstack.us-east-1.amazonaws.com"},
		{"AWS_PROFILE=plain AWS_IGNORE_CONFIGURED_ENDPOINT_URLS=true", "b", "https://b.s3.ap-south-1.amazonaws.com"},
		{"AWS_PROFILE=plain", "b", "http://profile/b"},
		{"AWS_PROFILE=served", "b", "http://profile-s3/b"},
		{"AWS_PROFILE=served AWS_ENDPOINT_URL=http://all:9/base/", "b", "http://all:9/base/b"},
		{"AWS_ENDPOINT_URL=http://all AWS_ENDPOINT_URL_S3=https://s3", "b", "https://s3/b"},
		{"AWS_ENDPOINT_URL=localhost:9000", "b", ""},
		{"AWS_REGION=elsewhere.org/", "b", ""},
	} {
		t.Run(c.variables, func(t *testing.T) {
			for variable := range strings.FieldsSeq(c.variables) {
				name, value, _ := strings.Cut(variable, "=")
				t.Setenv(name, value)
			}
			s, err := loadSettings(t.Context(), Options{Anonymous: true})
			if c.want == "" {
				assert.ErrorContains(t, err, "check AWS_")
				assert.Nil(t, s)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.want+"/a%20b%2B%C3%A9//../~%3F", s.locate(s.region, c.bucket, "a b+é//../~?", nil).String())
		})
	}
}
