import type { Variables } from './variables.ts';

/** Where hosts, and then CI systems, name the commit or the revision that runs. */
const RELEASE = [
  'VERCEL_GIT_COMMIT_SHA',
  'RENDER_GIT_COMMIT',
  'RAILWAY_GIT_COMMIT_SHA',
  'HEROKU_BUILD_COMMIT',
  'HEROKU_SLUG_COMMIT',
  'KOYEB_GIT_SHA',
  'CF_PAGES_COMMIT_SHA',
  'COMMIT_REF', // Netlify
  'AWS_COMMIT_ID', // Amplify
  'SOURCE_COMMIT', // Coolify, Docker Hub
  'SOURCE_VERSION', // Heroku's buildpacks
  'KAMAL_VERSION',
  'GITHUB_SHA',
  'CI_COMMIT_SHA', // GitLab
  'CIRCLE_SHA1',
  'BITBUCKET_COMMIT',
  'BUILDKITE_COMMIT',
  'BUILD_SOURCEVERSION', // Azure Pipelines
  'CODEBUILD_RESOLVED_SOURCE_VERSION',
  'TRAVIS_COMMIT',
  'DRONE_COMMIT_SHA',
  'GIT_COMMIT', // Jenkins
  'GIT_SHA',
  'COMMIT_SHA', // Cloud Build
  'K_REVISION', // Cloud Run
  'GAE_VERSION',
];

/** `NODE_ENV` is last, since a preview or a staging deployment sets it to `production` too. */
const ENVIRONMENT = ['VERCEL_TARGET_ENV', 'VERCEL_ENV', 'RAILWAY_ENVIRONMENT_NAME', 'APP_ENV', 'NODE_ENV'];

/** The release and the environment that the variables tell of, as resource attributes. */
export function findDeployment(variables: Variables, packageVersion: string | undefined): [string, unknown][] {
  return [
    ['service.version', variables.text(...RELEASE)?.value ?? packageVersion],
    ['deployment.environment.name', variables.text(...ENVIRONMENT)?.value],
  ];
}
