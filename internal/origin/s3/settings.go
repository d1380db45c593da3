package s3

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/feature/ec2/imds"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/encoding/httpbinding"
	"github.com/aws/smithy-go/logging"

	"github.com/h5read/h5read/internal/origin/transport"
)

// settings are what the environment and the profile say.
type settings struct {
	credentials aws.CredentialsProvider
	region      string
	// endpoint is nil for Amazon's own, which fips and dualStack choose among.
	endpoint        *url.URL
	fips, dualStack bool
	client          *transport.Client
}

// source is the environment or a profile.
type source interface {
	GetServiceBaseEndpoint(ctx context.Context, service string) (string, bool, error)
	GetUseFIPSEndpoint(context.Context) (aws.FIPSEndpointState, bool, error)
	GetUseDualStackEndpoint(context.Context) (aws.DualStackEndpointState, bool, error)
}

func loadSettings(ctx context.Context, o Options) (*settings, error) {
	options := []func(*config.LoadOptions) error{
		config.WithLogger(logging.Nop{}),
		config.WithDefaultRegion("us-east-1"),
		config.WithDefaultsMode(aws.DefaultsModeLegacy), // the mode "auto" asks the metadata service
		config.WithHTTPClient(awshttp.NewBuildableClient().WithTimeout(transport.Stall)),
	}
	if !o.InstanceCredentials {
		options = append(options, config.WithEC2IMDSClientEnableState(imds.ClientDisabled))
	}
	if o.Anonymous {
		options = append(options, config.WithCredentialsProvider(aws.AnonymousCredentials{}))
	}
	c, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return nil, fmt.Errorf("the AWS settings cannot be used: %w", err)
	}
	if !madeOf(strings.ToLower(c.Region), hostLetters+"._") {
		return nil, fmt.Errorf("%q is not the name of a region; check AWS_REGION and the profile", c.Region)
	}
	s := &settings{credentials: c.Credentials, region: c.Region, client: transport.NewClient(authorities(c))}
	if err := s.chooseEndpoint(ctx, c); err != nil {
		return nil, err
	}
	return s, nil
}

// authorities returns those of AWS_CA_BUNDLE, or nil.
func authorities(c aws.Config) *x509.CertPool {
	if client, ok := c.HTTPClient.(*awshttp.BuildableClient); ok {
		return client.GetTransport().TLSClientConfig.RootCAs
	}
	return nil
}

// chooseEndpoint prefers the environment to the profile, and within each, what
// is said of S3 to what is said of all services.
func (s *settings) chooseEndpoint(ctx context.Context, c aws.Config) error {
	var endpoint string
	var fips aws.FIPSEndpointState
	var dualStack aws.DualStackEndpointState
	for _, from := range c.ConfigSources {
		if from, ok := from.(source); ok {
			ofS3, _, _ := from.GetServiceBaseEndpoint(ctx, "S3")
			f, _, _ := from.GetUseFIPSEndpoint(ctx)
			d, _, _ := from.GetUseDualStackEndpoint(ctx)
			endpoint, fips, dualStack = cmp.Or(endpoint, ofS3), cmp.Or(fips, f), cmp.Or(dualStack, d)
		}
		if environment, ok := from.(config.EnvConfig); ok {
			endpoint = cmp.Or(endpoint, environment.BaseEndpoint)
		}
	}
	s.fips, s.dualStack = fips == aws.FIPSEndpointStateEnabled, dualStack == aws.DualStackEndpointStateEnabled
	endpoint = cmp.Or(endpoint, aws.ToString(c.BaseEndpoint))
	if ignored, _, _ := config.GetIgnoreConfiguredEndpoints(ctx, c.ConfigSources); ignored || endpoint == "" {
		return nil
	}
	var err error
	if s.endpoint, err = url.Parse(endpoint); err != nil || !transport.IsHTTP(endpoint) || s.endpoint.Hostname() == "" {
		return errors.New("the S3 endpoint is not an http or https URL; check AWS_ENDPOINT_URL and the profile")
	}
	return nil
}

// locate returns the URL of an object, or with an empty key, of its bucket.
func (s *settings) locate(region, bucket, key string, query url.Values) *url.URL {
	u := &url.URL{Scheme: "https", Path: "/" + bucket, RawQuery: strings.ReplaceAll(query.Encode(), "+", "%20")}
	switch {
	case s.endpoint != nil:
		u.Scheme, u.Host, u.Path = s.endpoint.Scheme, s.endpoint.Host, strings.TrimSuffix(s.endpoint.Path, "/")+u.Path
	case madeOf(bucket, hostLetters): // Amazon's certificates cover no name with a dot
		u.Host, u.Path = bucket+"."+s.amazonHost(region), ""
	default:
		u.Host = s.amazonHost(region)
	}
	if key != "" || u.Path == "" {
		u.Path += "/" + key
	}
	u.RawPath = httpbinding.EscapePath(u.Path, false)
	return u
}

func (s *settings) amazonHost(region string) string {
	service, domain := "s3", "amazonaws.com"
	if s.fips {
		service += "-fips"
	}
	if s.dualStack {
		service += ".dualstack"
	}
	if strings.HasPrefix(region, "cn-") {
		domain += ".cn"
	}
	return service + "." + region + "." + domain
}

// credentialsError leaves out what a process or a server said, which may hold keys.
func credentialsError(err error, from aws.CredentialsProvider, o Options) error {
	if aws.IsCredentialsProvider(from, (*ec2rolecreds.Provider)(nil)) {
		const none = "there are no AWS credentials in the environment or the profile"
		if o.InstanceCredentials {
			return errors.New(none + ", and the instance's metadata service gave none")
		}
		return errors.New(none + "; set them, or use --anonymous for a public bucket, or --instance-credentials on an instance")
	}
	if _, ok := errors.AsType[*processcreds.ProviderError](err); ok {
		return errors.New("the profile's credential_process failed, or printed no valid credentials")
	}
	if refusal, ok := errors.AsType[smithy.APIError](err); ok {
		return fmt.Errorf("AWS credentials were refused with %q; check the profile, and log in again if it needs that", refusal.ErrorCode())
	}
	return fmt.Errorf("no AWS credentials could be got: %w", err)
}
