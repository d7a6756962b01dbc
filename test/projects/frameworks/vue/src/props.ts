export interface Props {
  label: string;
  max?: number;
}
